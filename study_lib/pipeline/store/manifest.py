"""`manifest.json`: what a result folder holds, and what made it."""

import platform
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from study_lib._errors import StudyError
from study_lib._installation import VERSION
from study_lib.pipeline.attempt import WORK
from study_lib.pipeline.store.atomic import read_json, write_json

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
PAGE = "report.html"
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow", "pydantic", "pint", "matplotlib", "snakemake")


@dataclass
class SweepRecord:
    model: str
    fingerprint: str
    """Of the code that solved it."""
    key: str
    """Of all that its files depend on."""
    cases: int
    solved: int
    reused: int
    ok: int
    invalid: int
    failed: int
    messages: list[tuple[str, str, int]]
    """The commonest: status, text and count."""
    results: dict[str, dict[str, Any]]
    """For each thing that solving gave, its `column` and its `kind` (None if it is null throughout).

    Empty where the rows are no source of solved cases.
    """
    curves: list[str]
    others: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each entry of `with`, and for `fit`: its `fingerprint`, its counts and its `messages`."""
    notices: list[str] = field(default_factory=list)
    processors: list[str] = field(default_factory=list)
    """Those that solved its cases."""

    @classmethod
    def read(cls, file: Path) -> "SweepRecord":
        return cls(**read_json(file))

    @property
    def has_failures(self) -> bool:
        return bool(self.failed or any(other["failed"] for other in self.others.values()))

    def as_reused(self) -> "SweepRecord":
        others = {name: other | {"solved": 0} for name, other in self.others.items()}
        return replace(self, solved=0, reused=self.cases, others=others)

    def files(self, sweep: str) -> list[str]:
        return [rows_file(sweep), *(curve_file(sweep, curve) for curve in self.curves)]


@dataclass
class ReportRecord:
    key: str
    files: list[str]
    fault: str | None = None
    """Why it could not be made. The stored format fixes this name."""
    notices: list[str] = field(default_factory=list)


@dataclass
class Manifest:
    key: str = ""
    """Of the whole study; with the files intact, an equal key means that there is nothing to do."""
    sweeps: dict[str, SweepRecord] = field(default_factory=dict)
    reports: dict[str, ReportRecord] = field(default_factory=dict)
    page: ReportRecord | None = None
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each."""
    versions: dict[str, str] = field(default_factory=dict)
    platform: dict[str, str] = field(default_factory=dict)

    @property
    def errors(self) -> list[str]:
        return [record.fault for record in (*self.reports.values(), self.page) if record and record.fault]

    def write(self, folder: Path) -> None:
        write_json(folder / MANIFEST, {"format_version": FORMAT_VERSION, **asdict(self)})


def rows_file(sweep: str) -> str:
    return f"{sweep}.parquet"


def curve_file(sweep: str, curve: str) -> str:
    return f"{sweep}.{curve}.parquet"


def read_manifest(folder: Path) -> Manifest | None:
    """None if there is none, or it is damaged. One that is not ours to replace is an error."""
    file = folder / MANIFEST
    try:
        saved = read_json(file)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    version = saved.get("format_version") if isinstance(saved, dict) else None
    if saved and not isinstance(version, int):
        raise StudyError(f"{file}:1: this is not a manifest of strutlab's; move it, or use another folder")
    if version and version > FORMAT_VERSION:
        raise StudyError(
            f"{file}:1: these results have format version {version}, newer than the {FORMAT_VERSION} that "
            "this strutlab reads; upgrade strutlab, or use another folder"
        )
    try:
        return Manifest(
            key=saved["key"],
            sweeps={name: SweepRecord(**record) for name, record in saved["sweeps"].items()},
            reports={name: ReportRecord(**record) for name, record in saved["reports"].items()},
            page=saved["page"] and ReportRecord(**saved["page"]),
            files={name: digest for name, digest in saved["files"].items() if _stays_inside(name)},
            versions=saved["versions"],
            platform=saved["platform"],
        )
    except (LookupError, TypeError, AttributeError):
        return None


def required_manifest(folder: Path) -> Manifest:
    manifest = read_manifest(folder)
    if manifest is None and (folder / WORK).is_dir() and not (folder / MANIFEST).exists():
        raise StudyError(
            f"{folder}:1: there are no results yet, since the first run has not finished; "
            f"`strutlab status {folder}` shows how far it is"
        )
    if manifest is None:
        raise StudyError(
            f"{folder / MANIFEST}:1: the manifest is missing or damaged; give a study's own folder, such as "
            "results/heb200, or run the study again"
        )
    return manifest


def versions() -> dict[str, str]:
    from importlib.metadata import version

    return {
        "strutlab": VERSION,
        "python": platform.python_version(),
        **{name: version(name) for name in _LIBRARIES},
    }


def this_platform() -> dict[str, str]:
    details = Path("/proc/cpuinfo")
    lines = details.read_text("utf-8").splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "system": platform.platform(),
        "processor": names[0] if names else platform.processor() or platform.machine(),
    }


def _stays_inside(name: str) -> bool:
    """Listed files are deleted when they leave the study, so no entry may point out of the folder."""
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts and bool(path.parts)
