"""A study's result folder: what can be trusted in it, and who may write to it."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from study_lib._errors import RunError, StudyError
from study_lib._fingerprints import file_hash
from study_lib.pipeline.attempt import WORK
from study_lib.pipeline.store.manifest import PAGE, Manifest, read_manifest

_LOCK = ".lock"
_SECONDS_OF_SILENCE = 120
FORCED = f"{WORK}/forced"
STUDY_FILE = "study.yaml"
STUDY_HEADING = "# Written by strutlab. To repeat the study: strutlab run study.yaml\n"


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Manifest
    intact: frozenset[str]
    """The listed files that still have their hash."""

    @classmethod
    def read(cls, folder: Path) -> "Stored":
        manifest = read_manifest(folder) or Manifest()
        present = [name for name in manifest.files if (folder / name).is_file()]
        return cls(
            folder, manifest, frozenset(n for n in present if file_hash(folder / n) == manifest.files[n])
        )

    @classmethod
    def reusable(cls, folder: Path, *, nothing: bool = False) -> "Stored":
        """Nothing published is, from the start of a run with `--force` until some run has ended."""
        stored = cls.read(folder)
        return replace(stored, intact=frozenset()) if nothing or (folder / FORCED).exists() else stored

    def has_sweep(self, name: str, key: str) -> bool:
        """Whether the sweep's files can stand as they are. Failed cases are always tried again."""
        record = self.manifest.sweeps.get(name)
        if record is None or record.key != key or record.has_failures:
            return False
        return self.intact.issuperset(record.files(name))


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
