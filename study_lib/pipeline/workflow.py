"""What the Snakefile asks: which attempts there are, and what each job waits for."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from study_lib._errors import StudyError
from study_lib.pipeline.attempt import ATTEMPT_FILE, ATTEMPT_VARIABLE, WORK, Attempt
from study_lib.pipeline.steps import jobs_of

_PLACING = ("slurm_account", "slurm_partition", "qos", "clusters")
_MEGABYTES_A_ROW = {"plan": 60e-6, "merge": 60e-6, "draw": 300e-6}
_MINUTES_A_ROW = 20e-6 / 60


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise SystemExit(str(error)) from None


class Studies:
    """Making one writes nothing, since a dry run does it, and so does every job on a cluster."""

    @_without_traceback()
    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._plain_run = None
        out = Path(str(config.get("out", "results")))
        if not workflow.is_main_process:
            files = [*Path().glob(f"attempt-*/{ATTEMPT_FILE}"), *out.glob(f"*/{WORK}/*/{ATTEMPT_FILE}")]
            attempts = [Attempt.read(file.parent) for file in files]
        elif ATTEMPT_VARIABLE in os.environ:
            attempts = [Attempt.read(Path(os.environ[ATTEMPT_VARIABLE]))]
        else:
            from study_lib.pipeline.run import PlainRun
            from study_lib.pipeline.sharding import Machine

            limits, study = workflow.resource_settings, config.get("study")
            self._plain_run = PlainRun(study, out, Machine(limits.cores or 1, limits.nodes is not None))
            attempts = self._plain_run.attempts
        self._attempts = {attempt.folder.as_posix(): attempt for attempt in attempts}
        self._jobs = {
            (name, job.step, *job.numbers): job for name, a in self._attempts.items() for job in jobs_of(a)
        }
        self.targets = [attempt.published.as_posix() for attempt in attempts]
        self.queued = any(attempt.queued for attempt in attempts)
        self.solver_rules = {jobs.rule: jobs.resources for attempt in attempts for jobs in attempt.sweeps}
        if workflow.is_main_process and ExecutorPluginRegistry().is_installed("slurm"):
            from study_lib.pipeline.slurm import PatientExecutor

            ExecutorPluginRegistry().get_plugin("slurm").executor = PatientExecutor

    @_without_traceback()
    def begin(self) -> None:
        if self._plain_run:
            self._plain_run.begin()
        else:
            signal.signal(signal.SIGINT, _interrupt_once)
            threading.Thread(target=_stop_with_parent, daemon=True).start()

    @_without_traceback()
    def end(self) -> None:
        if self._plain_run:
            self._plain_run.end()

    def needs(self, step: str) -> Callable[[Any], list[str]]:
        """A rule's input function. Its wildcards are the attempt, and then the job's numbers."""
        return lambda found: [
            file.as_posix() for file in self._jobs[found[0], step, *map(int, found[1:])].needs
        ]

    def threads(self, wildcards: Any) -> int:
        threads = self._attempts[wildcards.attempt].sweeps[int(wildcards.sweep)].threads
        return min(threads, 2) if self.queued else threads

    def resources(self, step: str) -> dict[str, Any]:
        """For a plan, merge or drawing in a cluster's queue. Its second try gets twice as much."""

        def rows(wildcards: Any) -> float:
            sweeps = self._attempts[wildcards.attempt].sweeps
            if step == "draw":
                return sum(jobs.most_rows for jobs in sweeps)
            jobs = sweeps[int(wildcards.sweep)]
            return jobs.most_rows * (1 + len(jobs.shards)) / 2

        placing = {
            name: given[name] for given in self.solver_rules.values() for name in _PLACING if name in given
        }
        sizes = {
            "mem_mb": lambda wildcards, attempt: (
                attempt * int(1500 + rows(wildcards) * _MEGABYTES_A_ROW[step])
            ),
            "runtime": lambda wildcards, attempt: attempt * int(15 + rows(wildcards) * _MINUTES_A_ROW),
        }
        return placing | sizes if self.queued else {}


def _interrupt_once(*_: object) -> None:
    """A second interruption would cut short the cancelling of cluster jobs."""
    signal.signal(signal.SIGINT, lambda *_: None)
    raise KeyboardInterrupt


def _stop_with_parent() -> None:
    """`strutlab run` holds our input open. Once interrupted, Snakemake would wait for its local jobs."""
    os.read(0, 1)
    while True:
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if "study_lib.jobs" in child.cmdline():
                    child.kill()
        os.kill(os.getpid(), signal.SIGINT)  # Windows ends the process instead, which does as well.
        time.sleep(0.2)
