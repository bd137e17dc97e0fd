"""Hashes that say whether stored results still stand."""

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_lib._fingerprints import PACKAGE, digest
from study_lib.study.sweep.passes import passes_of

if TYPE_CHECKING:
    from study_lib.study.config.studies import Study


@dataclass(frozen=True)
class Keys:
    sweeps: dict[str, str]
    reports: dict[str, str]
    """The results that a report draws come on top, once they are known."""
    study: str

    @classmethod
    def of(cls, study: "Study") -> "Keys":
        machinery = _code_in("data", "modelling", "study", "analysis", "pipeline")
        drawing = _code_in("report", "study/report_specs")
        sweeps: dict[str, str] = {}
        for sweep in study.in_order:
            entry = study.tree["sweeps"][sweep.name]
            settings = {key: value for key, value in entry.items() if key not in ("resources", "timeout")}
            table = entry["cases"].get("file") if isinstance(entry.get("cases"), dict) else None
            sweeps[sweep.name] = digest(
                [step.fingerprint() for step in passes_of(sweep)],
                [sweeps[earlier] for earlier in sweep.fed_by],
                list(sweep.outline.fields),
                machinery,
                settings,
                study.attachments.hashes.get(table or ""),
            )
        reports = {entry.spec.name: digest(drawing, repr(entry.spec)) for entry in study.presentation.reports}
        return cls(sweeps, reports, digest(study.tree, sweeps, drawing))


def _code_in(*folders: str) -> str:
    files = [
        file
        for folder in folders
        for file in sorted((PACKAGE / folder).rglob("*.*"))
        if file.suffix != ".pyc"
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
