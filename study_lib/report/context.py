"""What the reports are given: finished Parquet files and the words that go around them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from study_lib.data.fields import Outline


@dataclass(frozen=True)
class SweepResults:
    outline: Outline
    """Complete: an own model's outputs are in it."""
    rows: Path
    curves: Mapping[str, Path]


@dataclass(frozen=True)
class ReportContext:
    name: str
    title: str
    description: str
    """Markdown."""
    units: Mapping[str, str]
    """The display unit of a column, by its name."""
    sweeps: Mapping[str, SweepResults]
