"""Hashes that say whether stored results still stand."""

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_lib._fingerprints import PACKAGE, digest
from study_lib.study.sweep.definition import Sweep

if TYPE_CHECKING:
    from study_lib.study.config.studies import Study


@dataclass(frozen=True)
class Keys:
    fingerprints: dict[str, str]
    """By sweep: the code that turns a case into its results."""
    sweeps: dict[str, str]
    reports: dict[str, str]
    """The results that a report draws come on top, once they are known."""
    study: str

    @classmethod
    def of(cls, study: "Study") -> "Keys":
        fingerprints = {name: model_fingerprint(sweep) for name, sweep in study.sweeps.items()}
        machinery, drawing = _code_in("data", "study", "pipeline"), _code_in("report", "study/report_specs")
        sweeps = {}
        for name, entry in study.tree["sweeps"].items():
            settings = {key: value for key, value in entry.items() if key not in ("resources", "timeout")}
            table = entry["cases"]["file"] if isinstance(entry.get("cases"), dict) else ""
            sweeps[name] = digest(
                fingerprints[name], machinery, settings, study.attachments.hashes.get(table)
            )
        reports = {entry.spec.name: digest(drawing, repr(entry.spec)) for entry in study.presentation.reports}
        return cls(fingerprints, sweeps, reports, digest(study.tree, sweeps, drawing))


def model_fingerprint(sweep: Sweep) -> str:
    return digest(sweep.model.fingerprint(), "solve") if sweep.search else sweep.model.fingerprint()


def _code_in(*folders: str) -> str:
    files = [
        file
        for folder in folders
        for file in sorted((PACKAGE / folder).rglob("*.*"))
        if file.suffix != ".pyc"
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
