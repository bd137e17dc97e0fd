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

from study_lib._errors import StudyError
from study_lib.pipeline.attempt import ATTEMPT_FILE, ATTEMPT_VARIABLE, WORK, Attempt
from study_lib.pipeline.steps import jobs_of


class Studies:
    """Making one writes nothing, since a dry run does it, and so does every job on a cluster."""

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

            limits, study = workflow.resource_settings, config.get("study")
            with _without_traceback():
                self._plain_run = PlainRun(study, out, limits.cores or 1, cluster=limits.nodes is not None)
            attempts = self._plain_run.attempts
        self._attempts = {str(attempt.folder): attempt for attempt in attempts}
        self._jobs = {(str(a.folder), job.step, *job.numbers): job for a in attempts for job in jobs_of(a)}
        self.targets = [str(attempt.published) for attempt in attempts]
        self.solver_rules = {jobs.rule: jobs.resources for attempt in attempts for jobs in attempt.sweeps}

    def begin(self) -> None:
        if self._plain_run:
            with _without_traceback():
                self._plain_run.begin()
        else:
            signal.signal(signal.SIGINT, _interrupt_once)
            threading.Thread(target=_stop_with_parent, daemon=True).start()

    def end(self) -> None:
        if self._plain_run:
            with _without_traceback():
                self._plain_run.end()

    def needs(self, step: str) -> Callable[[Any], list[str]]:
        """A rule's input function. Its wildcards are the attempt, and then the job's numbers."""
        return lambda found: list(map(str, self._jobs[found[0], step, *map(int, found[1:])].needs))

    def threads(self, wildcards: Any) -> int:
        return self._attempts[wildcards.attempt].sweeps[int(wildcards.sweep)].threads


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
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.2)


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise SystemExit(str(error)) from None
