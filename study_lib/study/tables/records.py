"""What the table reader is given, what it returns and what it raises."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from study_lib._errors import StudyError
from study_lib.data.columns import Column, Labels
from study_lib.data.fields import Field

ConfigPath: TypeAlias = tuple[str | int, ...]
Fault: TypeAlias = tuple[ConfigPath | None, str]


@dataclass(frozen=True)
class ColumnSource:
    column: str
    """The header."""
    unit: str | None = None
    """That of the bare numbers, whatever the file says."""


@dataclass
class CaseTable:
    size: int
    columns: dict[str, Column]
    """Numbers are in their input's unit, or else in base units. An empty cell is null."""
    fields: dict[str, Field]
    """For each column that is no input of the model."""
    problems: Labels
    """For each row, null or why it is invalid."""
    unused: list[str]
    """The headers that fed nothing."""


class TableError(StudyError):
    """Each fault has its path in the config's `cases`, or None if its text begins with FILE:ROW."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(text for _, text in self.faults)


def row_fault(file: Path, row: int, text: str) -> Fault:
    return None, f"{file}:{row}: {text}"


def file_error(file: Path, text: str) -> TableError:
    """A fault of the file as a whole; `text` continues a sentence that begins with its name."""
    return TableError([(("file",), f"{file} {text}")])
