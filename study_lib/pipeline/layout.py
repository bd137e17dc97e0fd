"""One attempt at a study: its jobs, and where each of them writes.

Every attempt has a fresh folder under `.work`, so Snakemake never meets a stale or half-written file.
What an interrupted attempt solved is found again by case, like any stored result.
"""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path

from study_lib.pipeline.atomic import read_json, write_json

WORK = ".work"
LOG = ".run.log"
ATTEMPT_FILE = "attempt.json"
ATTEMPT_VARIABLE = "_STRUTLAB_ATTEMPT"
"""How `strutlab run` tells the Snakefile which attempt it has prepared."""


@dataclass(frozen=True)
class SweepJobs:
    name: str
    shards: list[int]
    """The jobs of each round; none if the stored results are current."""
    resources: dict[str, int | str]
    threads: int
    """For planning and merging."""

    @property
    def rule(self) -> str:
        """Sweeps with the same resources share a rule."""
        digest = hashlib.sha256(repr(self.resources).encode()).hexdigest()
        return f"solve_{digest[:6]}" if self.resources else "solve"


@dataclass(frozen=True)
class Attempt:
    """Sweeps and reports go by number, so that no name of the user's is in a path that Snakemake reads."""

    folder: Path
    sweeps: list[SweepJobs]
    drawing_jobs: int | None
    """Each takes a share of the reports, since loading matplotlib costs as much as a figure.

    None with `--no-report`.
    """
    watched: bool
    """Whether `strutlab run` is following the log."""

    @classmethod
    def read(cls, folder: Path) -> "Attempt":
        saved = read_json(folder / ATTEMPT_FILE)
        return cls(
            folder, [SweepJobs(**jobs) for jobs in saved["sweeps"]], saved["drawing_jobs"], saved["watched"]
        )

    def write(self) -> None:
        sweeps = [asdict(jobs) for jobs in self.sweeps]
        write_json(
            self.folder / ATTEMPT_FILE,
            {"sweeps": sweeps, "drawing_jobs": self.drawing_jobs, "watched": self.watched},
        )

    @property
    def results(self) -> Path:
        return self.folder.absolute().parents[1]

    @property
    def staged(self) -> Path:
        """The new public files, until they are moved into place."""
        return self.folder / "staged"

    def frozen(self, sweep: int | None = None) -> Path:
        return self.folder / ("study" if sweep is None else f"{sweep}/sweep")

    def parts(self, sweep: int) -> Path:
        return self.folder / f"{sweep}/parts"

    def plan(self, sweep: int, level: int) -> Path:
        return self.folder / f"{sweep}/{level}/plan.json"

    def shard(self, sweep: int, level: int, shard: int) -> Path:
        return self.folder / f"{sweep}/{level}/{self.sweeps[sweep].rule}/{shard}.done"

    def merged(self, sweep: int) -> Path:
        return self.folder / f"{sweep}/merged.json"

    def drawn(self, job: int) -> Path:
        return self.folder / f"reports/{job}.done"

    def section(self, report: int) -> Path:
        return self.folder / f"reports/{report}.json"

    @property
    def published(self) -> Path:
        return self.folder / "published"
