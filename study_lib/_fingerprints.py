"""Fingerprints of source code: a file and all that it imports from its own project."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent


def imported_files(file: Path, root: Path) -> list[Path]:
    """`file` and every module under `root` that it imports, directly or not, lazily or not."""
    found = {file}
    waiting = [file]
    while waiting:
        for module in _direct_imports(waiting.pop(), root):
            # Our own __init__ only hands out the public functions, which would pull in every file.
            if module not in found and module != PACKAGE / "__init__.py":
                found.add(module)
                waiting.append(module)
    return sorted(found)


def fingerprint(file: Path) -> str:
    """16 hex digits that change with the text of `file` or of anything that it imports.

    A CSV file beside an imported module, such as a catalogue, counts too.
    """
    modules = imported_files(file, PACKAGE.parent)
    tables = [
        table for folder in sorted({m.parent for m in modules}) for table in sorted(folder.glob("*.csv"))
    ]
    texts = (source.read_bytes().replace(b"\r\n", b"\n") for source in (*modules, *tables))
    return digest([hashlib.sha256(text).hexdigest() for text in texts])


def _direct_imports(file: Path, root: Path) -> Iterator[Path]:
    for level, parts in _import_names(file.read_bytes()):
        # An installed copy shares its root with every other library, and those are not ours to hash.
        if root == PACKAGE.parent and file.is_relative_to(PACKAGE) and parts[:1] != (PACKAGE.name,):
            continue
        folder = file.parents[min(level, len(file.parents)) - 1] if level else root
        for part in parts:
            folder = folder / part
            yield from (
                path for path in (folder.with_suffix(".py"), folder / "__init__.py") if path.is_file()
            )


@lru_cache(maxsize=256)
def _import_names(source: bytes) -> list[tuple[int, tuple[str, ...]]]:
    """Each dotted name that may be a module, with the number of leading dots."""
    try:
        statements: list[ast.AST] = list(ast.parse(source).body)
    except (SyntaxError, ValueError):
        return []
    names: list[tuple[int, tuple[str, ...]]] = []
    while statements:
        node = statements.pop()
        if isinstance(node, ast.Import):
            names += [(0, tuple(alias.name.split("."))) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            names += [(node.level, (*module, alias.name)) for alias in node.names]
        else:
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                statements += getattr(node, block, [])
    return names


def digest(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def file_hash(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
