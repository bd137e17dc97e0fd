"""What the reports are given: finished Parquet files and the words that go around them."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from study_lib.data.fields import Outline
from study_lib.study.report_specs.specs import Presentation


class SweepResults(NamedTuple):
    outline: Outline
    """Complete: an own model's outputs are in it."""
    rows: Path
    curves: Mapping[str, Path]


class ReportContext(NamedTuple):
    presentation: Presentation
    sweeps: Mapping[str, SweepResults]
