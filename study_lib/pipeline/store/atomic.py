"""Files that appear whole or not at all."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(target: Path, named: Callable[[Path], str] | None = None) -> Iterator[Path]:
    """A path to write, which takes the target's place if the block ends well.

    `named` gives it another name, from what was written.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.urandom(6).hex()}.draft")
    try:
        yield draft
        draft.replace(target.with_name(named(draft)) if named else target)
    finally:
        draft.unlink(missing_ok=True)


def write_json(target: Path, content: Any) -> None:
    with replacing(target) as draft:
        draft.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


def read_json(file: Path) -> Any:
    return json.loads(file.read_text(encoding="utf-8"))
