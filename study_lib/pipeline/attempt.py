"""One attempt at a study: its jobs, and where each of them writes.

Every attempt has a fresh folder under `.work`, so Snakemake never meets a stale or half-written file.
What an interrupted attempt solved is found again by case, like any stored result.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from study_lib.pipeline.store.atomic import read_json, write_json

WORK = ".work"
LOG = ".run.log"
ATTEMPT_FILE = "attempt.json"
ATTEMPT_VARIABLE = "_STRUTLAB_ATTEMPT"
"""How `strutlab run` tells the Snakefile which attempt it has prepared."""


@dataclass(frozen=True)
class SweepJobs:
    name: str
    current: bool
    """Whether the stored files stand, so that it has no jobs."""
    after: list[int]
    """The sweeps that have to be merged before its first job."""
    shards: list[int]
    """The jobs of each round: one round for each pass, at each level of `refine`."""
    cases: int
    """Roughly; it may not be known yet."""
    resources: dict[str, int | str]
    threads: int
    """For planning and merging."""
    most_rows: int = 0
    """Roughly, with those that `refine` adds and those of the sweeps that feed it."""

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
    key: str = ""
    """That of the study."""
    queued: bool = False
    """Whether plans, merges and drawings are too large for the machine that submits to a cluster."""

    @classmethod
    def read(cls, folder: Path) -> "Attempt":
        saved = read_json(folder / ATTEMPT_FILE)
        return cls(**saved | {"folder": folder, "sweeps": [SweepJobs(**jobs) for jobs in saved["sweeps"]]})

    def write(self) -> None:
        write_json(self.folder / ATTEMPT_FILE, asdict(self) | {"folder": None})

    @property
    def results(self) -> Path:
        return self.folder.absolute().parents[1]

    @property
    def staged(self) -> Path:
        """The new public files, until they are moved into place."""
        return self.folder / "staged"

    def newest(self, name: str) -> Path:
        """A public file: the one that this attempt has made, or else the stored one."""
        return self.staged / name if (self.staged / name).exists() else self.results / name

    def frozen(self, sweep: int | None = None) -> Path:
        return self.folder / ("study" if sweep is None else f"{sweep}/sweep")

    def listed(self, sweep: int) -> Path:
        """The sweep once its cases are known, where they come from other rows."""
        return self.folder / f"{sweep}/listed"

    def plan(self, sweep: int, level: int) -> Path:
        return self.folder / f"{sweep}/{level}/plan.json"

    def shard(self, sweep: int, level: int, shard: int) -> Path:
        return self.folder / f"{sweep}/{level}/{self.sweeps[sweep].rule}/{shard}.done"

    def merged(self, sweep: int) -> Path:
        return self.folder / f"{sweep}/merged.json"

    def drawn(self, job: int) -> Path:
        return self.folder / f"reports/{job}.done"

    @property
    def published(self) -> Path:
        return self.folder / "published"


NOTICE = "strutlab: "
EVENT = "strutlab event: "


class Listener:
    """Told of a run as it goes. This one ignores it all."""

    def planned(self, sweep: str, level: int, cases: int, unsolved: int) -> None:
        """A round's cases are known."""

    def solved(self, sweep: str, cases: int) -> None:
        """So many more are solved."""

    def failed(self, sweep: str, case: str, message: str) -> None:
        """The first failed case of a shard."""

    def notice(self, text: str) -> None:
        """Something that the user should know."""


def announce(attempt: Attempt, event: str, **details: Any) -> None:
    """`event` is a method of `Listener`, or `error`."""
    if attempt.watched:
        # One write, on a line of its own, whatever a user's function has been printing.
        with suppress(OSError), (attempt.results / LOG).open("ab", 0) as log:
            log.write(f"\n{EVENT}{json.dumps({'event': event, **details})}\n".encode())


@contextmanager
def errors_to_log(attempt: Attempt) -> Iterator[None]:
    """Send standard error to the log, also that of child processes such as an own model's."""
    with (attempt.results / LOG).open("a", 1, "utf-8", "replace") as log, redirect_stderr(log):
        original = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)
