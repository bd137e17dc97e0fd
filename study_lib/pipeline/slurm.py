"""Snakemake's Slurm executor, changed where a real cluster would hang or abort a run."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import AsyncIterator, Iterator
from typing import Any

from snakemake_executor_plugin_slurm import Executor

from study_lib.pipeline.attempt import NOTICE

_ENDED_BADLY = re.compile("BOOT_FAIL|CANCELLED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT")
_QUEUE_FULL = re.compile(r"(Max|Grp)SubmitJob|Resource temporarily unavailable")
_SOME_LIMIT = "job submit limit"
"""Slurm says this of a job that is too long or too large as well."""
_HOW_TO_REACH_SLURM = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT")
_LONGEST_PAUSE = 15


class PatientExecutor(Executor):
    next_seconds_between_status_checks: float

    def __init__(self, workflow: Any, logger: Any) -> None:
        # The jobs must not inherit the allocation that we may be in. The plugin would drop every variable.
        for name in list(os.environ) if "SLURM_JOB_ID" in os.environ else ():
            if name.startswith("SLURM_") and name not in _HOW_TO_REACH_SLURM:
                del os.environ[name]
        self._submitting, self._cancelled = threading.Lock(), threading.Event()
        self._refusal: tuple[Any, str] | None = None
        self._in_queue: set[Any] = set()
        self._wait_told = False
        super().__init__(workflow, logger)

    def run_job(self, job: Any) -> None:
        """At a site's limit on submitted jobs, wait for room."""
        with self._submitting:
            while not self._cancelled.is_set():
                self._refusal, others_queued = None, bool(self._in_queue)
                self._in_queue.add(job)
                super().run_job(job)
                if self._refusal is None:
                    return
                self._in_queue.discard(job)
                info, message = self._refusal
                if not (_QUEUE_FULL.search(message) or (others_queued and _SOME_LIMIT in message)):
                    super().report_job_error(info, message)
                    return
                if not self._wait_told:
                    print(f"{NOTICE}Slurm takes no more jobs for now; waiting for room", file=sys.stderr)
                self._wait_told = True
                self._cancelled.wait(_LONGEST_PAUSE / 3)

    def report_job_error(self, job_info: Any, msg: str = "", **details: Any) -> None:
        if msg.startswith("SLURM sbatch failed") and job_info.job in self._in_queue:
            self._refusal = job_info, msg
        else:
            self._in_queue.discard(job_info.job)
            super().report_job_error(job_info, msg, **details)

    def report_job_success(self, job_info: Any) -> None:
        self._in_queue.discard(job_info.job)
        super().report_job_success(job_info)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """The plugin waits for ever for a job that Slurm has forgotten, and loses all if a query fails."""
        if self.get_status_command() != "squeue":
            async for info in super().check_active_jobs(active_jobs):
                yield info
            return
        limits, states = self.workflow.remote_execution_settings, self._states() if active_jobs else None
        pause = 1.1 * self.next_seconds_between_status_checks if active_jobs else 0
        for info in active_jobs:
            state = "PENDING" if states is None else states.get(info.external_jobid)
            if state is None:
                # Its output may take a while to show on this machine.
                waited = time.monotonic() - info.aux.setdefault("forgotten", time.monotonic())
                late = waited > self.workflow.execution_settings.latency_wait
                state = "COMPLETED" if all(map(os.path.exists, info.job.output)) else "FAILED" if late else ""
            if state == "COMPLETED":
                self.report_job_success(info)
            elif _ENDED_BADLY.fullmatch(state):
                message = f"Slurm job {info.external_jobid} ended as {state}. "
                self.report_job_error(info, message, aux_logs=[str(info.aux["slurm_logfile"])])
            else:
                yield info
                continue
            pause = 0
        shortest = limits.seconds_between_status_checks
        self.next_seconds_between_status_checks = max(shortest, min(pause, _LONGEST_PAUSE))

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """By name, since the list lacks the jobs that are being submitted or checked just now."""
        self._cancelled.set()
        with self._submitting:
            subprocess.run(["scancel", *self._our_jobs()], start_new_session=True)

    def get_account_arg(self, job: Any) -> Iterator[str]:
        """The plugin ignores its own setting, and guesses an account."""
        unnamed = self.workflow.executor_settings.no_account and not job.resources.get("slurm_account")
        return iter([""]) if unnamed else super().get_account_arg(job)

    def _our_jobs(self) -> list[str]:
        names = ("cluster", "clusters", "slurm_cluster")
        elsewhere = any(job.resources.get(name) for job in self._in_queue.copy() for name in names)
        return ["--name", self.run_uuid, *(["--clusters=all"] if elsewhere else [])]

    def _states(self) -> dict[str, str] | None:
        """By job id; None if Slurm does not answer."""
        query = ["squeue", "--all", "--array", "--states=all", "--noheader", "--format=%i|%T"]
        answer = subprocess.run([*query, *self._our_jobs()], capture_output=True, text=True)
        return None if answer.returncode else dict(re.findall(r"(\S+)\|(\w+)", answer.stdout))
