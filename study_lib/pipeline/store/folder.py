"""A study's result folder: what can be trusted in it, and who may write to it."""

import hashlib
import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from study_lib._errors import RunError, StudyError
from study_lib._fingerprints import PACKAGE, digest, file_hash
from study_lib.pipeline.attempt import WORK
from study_lib.pipeline.store.manifest import PAGE, Manifest, read_manifest
from study_lib.study.sweep.passes import passes_of

if TYPE_CHECKING:
    from study_lib.study.config.studies import Study

_LOCK = ".lock"
_SECONDS_OF_SILENCE = 120
FORCED = f"{WORK}/forced"
STUDY_FILE = "study.yaml"
STUDY_HEADING = "# Written by strutlab. To repeat the study: strutlab run study.yaml\n"


@dataclass(frozen=True)
class Keys:
    """Hashes that say whether stored results still stand."""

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
    files = [file for folder in folders for file in sorted((PACKAGE / folder).rglob("*.*"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files if file.suffix != ".pyc")).hexdigest()


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Manifest
    intact: frozenset[str]
    """The listed files that still have their hash."""

    @classmethod
    def read(cls, folder: Path) -> "Stored":
        manifest = read_manifest(folder) or Manifest()
        present = {name: file_hash(folder / name) for name in manifest.files if (folder / name).is_file()}
        return cls(folder, manifest, frozenset(name for name, _ in present.items() & manifest.files.items()))

    @classmethod
    def reusable(cls, folder: Path, *, nothing: bool = False) -> "Stored":
        """Nothing published is, from the start of a run with `--force` until some run has ended."""
        if nothing or (folder / FORCED).exists():
            return cls(folder, read_manifest(folder) or Manifest(), frozenset())
        return cls.read(folder)

    def has_sweep(self, name: str, key: str) -> bool:
        """Whether the sweep's files can stand as they are. Failed cases are always tried again."""
        record = self.manifest.sweeps.get(name)
        if record is None or record.key != key or record.has_failures:
            return False
        return self.intact.issuperset(record.files(name))

    def is_current(self, keys: Keys, *, report: bool) -> bool:
        return (
            self.manifest.key == keys.study
            and self.intact == self.manifest.files.keys()
            and all(self.has_sweep(name, key) for name, key in keys.sweeps.items())
            and (not report or (self.manifest.page is not None and not self.manifest.errors))
        )


def has_stored_config(folder: Path) -> bool:
    copy = folder / STUDY_FILE
    return copy.is_file() and copy.read_bytes().startswith(STUDY_HEADING.encode())


def check_ours(folder: Path, config: Path) -> None:
    """Refuse, before anything is written, a folder that a run would harm."""
    blocking = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not blocking.is_dir():
        raise StudyError(
            f"{config}:1: {blocking} is a file, so results cannot go there; choose another --out"
        )
    copy = folder / STUDY_FILE
    if read_manifest(folder) is None and copy.is_file() and not has_stored_config(folder):
        raise StudyError(f"{copy}:1: the results would overwrite this file; choose another --out or name")


def check_fit_for_cluster(path: Path) -> None:
    """Snakemake's cluster plugins put paths in a shell command, with too little quoting for these."""
    if unfit := re.search(r"""[$`'"\\{}%\n]""", str(path.resolve())):
        raise StudyError(
            f"{path.resolve()}:1: a cluster job cannot take the {unfit[0]!r} in this path; use another"
        )


def files_named_by_study(folder: Path) -> list[str]:
    """What the stored config wrote, for a folder whose manifest is lost."""
    if not (folder / STUDY_FILE).exists():
        return []
    from study_lib.study.config.document import Document

    try:
        tree = Document(folder / STUDY_FILE).tree
        sweeps, reports = set(tree["sweeps"]), {report["name"] for report in tree.get("reports") or ()}
    except (StudyError, LookupError, TypeError):
        return []
    files = [file for file in folder.glob("*.parquet") if file.name.partition(".")[0] in sweeps]
    files += [
        file for kind in ("figures", "tables") for file in folder.glob(f"{kind}/*") if file.stem in reports
    ]
    return [PAGE, *(file.relative_to(folder).as_posix() for file in files if file.is_file())]


@contextmanager
def lock(folder: Path) -> Iterator[None]:
    """It ends with its process. That of a run which was just killed takes a moment to go."""
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / _LOCK, timeout=3, fallback_to_soft=False))
        except Timeout:
            raise RunError(f"another run of this study is writing to {folder}; let it end first") from None
        except OSError:
            pass  # Some cluster file systems are mounted without locks.
        yield


def is_running(folder: Path) -> bool:
    try:
        if (folder / _LOCK).exists():
            with FileLock(folder / _LOCK, timeout=0.2, fallback_to_soft=False):
                return False
    except Timeout:
        return True
    except OSError:
        pass
    # Without locks, or the right to take one, the only sign of life is that its jobs write.
    files = (file for suffix in ("json", "saved") for file in folder.glob(f"{WORK}/attempt-*/**/*.{suffix}"))
    return any(time.time() - file.stat().st_mtime < _SECONDS_OF_SILENCE for file in files)
