"""The files that a config names, and where their copies go in a result folder."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from charset_normalizer import from_bytes

from study_lib._errors import StudyError, quoted, suggest
from study_lib._fingerprints import data_hash
from study_lib.data.quantities import Quantity, Text
from study_lib.study.strict_keys import KeyPath


class NamedColumn(NamedTuple):
    """One entry of `columns` or `keep`."""

    path: KeyPath
    name: str
    header: str
    unit: str | None = None
    """That of the bare numbers, whatever the file says."""


def named_file(typed: str, folder: Path) -> Path:
    # The second spelling is that of a config written on Windows.
    for spelling in (typed, typed.replace("\\", "/")):
        file = folder.absolute() / os.path.expanduser(spelling) if "\0" not in typed else folder
        if os.path.isfile(file):
            return file.parent.resolve() / file.name
    neighbours = os.listdir(file.parent) if os.path.isdir(file.parent) else []
    nearest = suggest(file.name, neighbours)
    remedy = nearest if nearest.endswith("?") else "give its path from the config's folder"
    raise StudyError(f"the file {quoted(typed)} does not exist (looked for {file}); {remedy}")


def inlined(
    quantity: Quantity[Any], typed: str | None, folder: Path, notice: Callable[[str], None]
) -> str | None:
    """What was typed; or, for an input that may name a table and does, the text that the table stands for."""
    if not (
        isinstance(quantity, Text)
        and quantity.from_table
        and typed
        and re.search(r"\.[a-zA-Z]\w{1,6}$", typed)
    ):
        return typed
    from study_lib.study.tables import read_columns

    file = named_file(typed, folder)
    table = read_columns(file)
    for text in table.notices:
        notice(f"{file.name}: {text.partition(';')[0]}")  # Its remedies are keys of `cases`.
    try:
        return quantity.from_table(table.columns)
    except ValueError as error:
        raise StudyError(f"{file.name}: {error}") from None


def text_encoding(file: Path) -> str:
    """Unicode, or else Windows-1252. A large file is judged by its first megabyte that is not ASCII."""
    with file.open("rb") as stream:
        sample = part = stream.read(1 << 20)
        while part and part.isascii():
            part = stream.read(1 << 20)
        # Do not end within a character.
        while part[-1:] > b"\x7f" and (more := stream.read(4)):
            part += more
    if not part and 0 not in sample:
        return "utf_8"
    allowed = ["utf_8", "utf_16", "utf_32", "cp1252", *(["utf_16_le", "utf_16_be"] if 0 in sample else [])]
    matches = from_bytes(part or sample, cp_isolation=allowed, threshold=1e9, preemptive_behaviour=False)
    # The library's own ranking is made for prose: it takes UTF-8 with a few symbols for Windows-1252.
    best = max(matches, key=lambda match: (match.bom, _ascii_share(str(match))), default=None)
    return best.encoding if best else "cp1252"


def _ascii_share(text: str) -> float:
    return len(text.replace("\0", "").encode("ascii", "ignore")) / (len(text) or 1)


class Attachments:
    """Each folder of the user's maps to one in the results, so that a module finds those beside it."""

    def __init__(self) -> None:
        self.files: dict[str, Path] = {}
        self.hashes: dict[str, str] = {}
        self._folders: dict[Path, str] = {}

    def add(self, file: Path, folder: Path) -> str:
        """The path of the copy, from the result folder."""
        number = len(self._folders) + 1
        copies = self._folders.setdefault(folder, "inputs" if number == 1 else f"inputs-{number}")
        copy = f"{copies}/{file.relative_to(folder).as_posix()}"
        if copy not in self.files:
            self.files[copy], self.hashes[copy] = file, data_hash(file)
        return copy
