"""The shipped studies, for `strutlab init`."""

import os
import shutil
from pathlib import Path

from study_lib._errors import StudyError, quoted, suggest
from study_lib._installation import CONFIGS
from study_lib.study.config.document import Document
from study_lib.study.config.studies import read_study


def example_titles() -> dict[str, str]:
    return {file.stem: Document(file).tree.get("title", "") for file in sorted(CONFIGS.glob("*.yaml"))}


def copy_example(name: str, folder: Path) -> list[Path]:
    """The copies, the config first. One that would replace a different file stops them all."""
    known = {file.stem: file for file in sorted(CONFIGS.glob("*.yaml"))}
    config = known.get(name.lower().removesuffix(".yaml"))
    if config is None:
        raise StudyError(f"there is no example {quoted(name)}; {suggest(name, known)}")
    originals = [config, *Document(config).included, *read_study(config).attachments.files.values()]
    copies = {folder / original.relative_to(CONFIGS): original for original in originals}
    for copy, original in copies.items():
        shared = original != config and copy.is_file() and copy.read_bytes() == original.read_bytes()
        if os.path.lexists(copy) and not shared:
            raise StudyError(
                f"{copy}:1: this file exists already, and is left as it is; move it, or use another folder"
            )
    for copy, original in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists():
            shutil.copyfile(original, copy)
    return list(copies)
