"""A validated study."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from study_lib.study.files import Attachments
from study_lib.study.reports.specs import ReportSpec
from study_lib.study.sweep import Sweep


@dataclass(frozen=True)
class ReportEntry:
    spec: ReportSpec
    place: str
    """FILE:LINE, for a fault that shows only after solving."""


@dataclass(frozen=True)
class Presentation:
    """All of a study that changes no result."""

    name: str
    title: str
    description: str
    units: Mapping[str, str]
    reports: tuple[ReportEntry, ...]


@dataclass(frozen=True)
class Study:
    file: Path
    sweeps: Mapping[str, Sweep]
    presentation: Presentation
    tree: dict[str, Any]
    """The config with its name filled in, `--set` applied, and its paths pointing at the attachments."""
    attachments: Attachments
    notices: list[str]

    @property
    def name(self) -> str:
        return self.presentation.name
