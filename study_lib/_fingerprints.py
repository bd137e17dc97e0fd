"""Fingerprints of source code and data: they change when stored results may no longer stand."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent

# Python's own parser and tokenizer are slower, and what they give differs between its versions.
_STRING_OR_COMMENT = re.compile(
    r"(\#[^\n]*"
    r"|'''(?:[^'\\]++|\\.|'(?!''))*+'''|'(?:[^'\\\n]++|\\.)*+'"
    r'|"""(?:[^"\\]++|\\.|"(?!""))*+"""|"(?:[^"\\\n]++|\\.)*+")',
    re.DOTALL,
)
_IMPORT = re.compile(r"(?:\bfrom\b([\w. \t]+))?\bimport\b[ \t]*(\([^)]*|[^\n;]*)")


def imported_files(file: Path, root: Path) -> list[Path]:
    """`file` and every module under `root` that it imports, directly or not, lazily or not."""
    found, waiting = {file}, [file]
    # Our own __init__ only hands out the public functions, which would pull in every file.
    tried = {PACKAGE.parts}
    while waiting:
        for parts in set(_imported_paths(waiting.pop(), root)) - tried:
            tried.add(parts)
            stem = os.path.join(*parts)
            modules = set(map(Path, filter(os.path.isfile, (f"{stem}.py", f"{stem}/__init__.py"))))
            waiting += modules - found
            found |= modules
    return sorted(found)


def fingerprint(file: Path) -> str:
    """16 hex digits that change with the code of one of our modules, or of anything that it imports.

    A CSV file beside an imported module, such as a catalogue, counts too.
    """
    modules = imported_files(file, PACKAGE.parent)
    tables = sorted(table for folder in {m.parent for m in modules} for table in folder.glob("*.csv"))
    return digest([*map(code_hash, modules)], [table.read_text(encoding="utf-8") for table in tables])


def code_hash(module: Path) -> str:
    """Comments, blank lines and the kind of line ending do not count."""
    return _read_code(module.read_bytes())[0]


def imported_packages(module: Path) -> set[str]:
    return {parts[0] for level, parts in _read_code(module.read_bytes())[1] if not level}


def _imported_paths(file: Path, root: Path) -> Iterator[tuple[str, ...]]:
    """The parts of each path, without its suffix, that an import in the file may load."""
    # An installed copy shares its root with every other library, and those are not ours to hash.
    only_ours = root == PACKAGE.parent and file.is_relative_to(PACKAGE)
    for level, parts in _read_code(file.read_bytes())[1]:
        if parts[:1] == (PACKAGE.name,) or not only_ours:
            folder = file.parents[min(level, len(file.parents)) - 1] if level else root
            yield from (folder.parts + parts[: count + 1] for count in range(len(parts)))


@lru_cache(maxsize=512)
def _read_code(source: bytes) -> tuple[str, set[tuple[int, tuple[str, ...]]]]:
    """Its hash, and each dotted name that may be an imported module, with the number of leading dots."""
    try:
        pieces = _STRING_OR_COMMENT.split(decode_source(source))
    except (SyntaxError, ValueError):
        return hashlib.sha256(source).hexdigest(), set()
    pairs = list(zip(pieces[::2], [*pieces[1::2], "#"], strict=True))
    code = "".join(before + ("" if token[0] == "#" else "''") for before, token in pairs)
    names = set()
    for line in re.sub(r"\\\n|(?<=[(,])\s+|\s+(?=[),])", " ", code).split("\n"):
        for origin, imported in _IMPORT.findall(line) if "import" in line else ():
            origin = "".join(origin.split())
            for name in re.findall(r"([\w.*]+)[^,]*", imported):
                parts = tuple(filter(None, f"{origin}.{name}".split(".")))
                names.add((len(origin) - len(origin.lstrip(".")), parts))
    # From Python 3.12, an f-string may hold its own quotes. Then a # inside it could pass for a comment.
    if any(
        token.count("{") > token.count("}") and re.search(r"(?i)\b(r?[ft]|[ft]r)$", before[-3:])
        for before, token in pairs
    ):
        return digest(pieces), names
    lines = [line.rstrip() for line in code.split("\n") if line.strip()]
    return digest(lines, [token for _, token in pairs if token[0] != "#"]), names


def digest(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def file_hash(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def data_hash(file: Path) -> str:
    """As `file_hash`, but a large file is read again only after a change of its size or times."""
    state = file.stat()
    if state.st_size < 100_000:
        return file_hash(file)
    return _remembered_hash(file, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


@lru_cache(maxsize=4096)
def _remembered_hash(file: Path, *state: int) -> str:
    return file_hash(file)
