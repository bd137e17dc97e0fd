"""Running Snakemake on an attempt, and following its log."""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from study_lib._errors import RunError, StudyError, quoted
from study_lib._installation import PROFILES, SNAKEFILE
from study_lib.pipeline.attempt import ATTEMPT_VARIABLE, EVENT, LOG, NOTICE, Attempt, Listener

_SECONDS_TO_CANCEL = 20
_NEARLY_FULL = 5_000_000


def find_profile(name: str) -> str:
    """A user's folder or named profile comes before the shipped one of that name."""
    from importlib.util import find_spec

    from platformdirs import site_config_dir, user_config_dir

    if os.path.exists(name):
        return os.path.abspath(name)
    if any(Path(folder("snakemake"), name).is_dir() for folder in (user_config_dir, site_config_dir)):
        return name
    if name != "slurm":
        raise StudyError(
            f"--profile: there is no profile {quoted(name)}; give slurm, or a Snakemake profile's folder"
        )
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise StudyError("--profile: Snakemake's Slurm plugin is missing; install the extra, strutlab[slurm]")
    return str(PROFILES / name)


def run_snakemake(attempt: Attempt, arguments: Sequence[str], lock: IO[bytes], listener: Listener) -> None:
    log = attempt.results / LOG
    command = [
        *(sys.executable, "-P", "-m", "snakemake"),
        *("--snakefile", str(SNAKEFILE), "--workflow-profile", str(PROFILES / "default")),
        # From there every path is ours and plain, and Snakemake's own files go when `.work` does.
        *("--directory", str(attempt.folder.parent.absolute()), "--nocolor"),
        *arguments,
    ]
    log.write_bytes(b"")
    with log.open("ab") as output, log.open("rb") as written:
        # Snakemake shares the lock, so it holds for as long as either of us lives.
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[lock.fileno()],
            env={**os.environ, ATTEMPT_VARIABLE: attempt.folder.name},
        )
        try:
            faults = _follow(process, written, listener)
        finally:
            _stop(process)
    if process.returncode:
        raise RunError("\n".join(dict.fromkeys(faults)) or _explanation(log, process.returncode))


def _follow(process: subprocess.Popen[bytes], log: IO[bytes], listener: Listener) -> list[str]:
    """The faults that jobs announced."""
    faults, unfinished, running = [], b"", True
    while running:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        running = process.returncode is None
        *lines, unfinished = (unfinished + log.read()).split(b"\n")
        for line in (line.decode(errors="replace") for line in lines):
            if line.startswith(NOTICE):
                listener.notice(line.removeprefix(NOTICE))
            elif line.startswith(EVENT):
                # Nodes that append to one file over a network can garble a line.
                with suppress(ValueError):
                    details = json.loads(line.removeprefix(EVENT))
                    if (event := details.pop("event")) == "fault":
                        faults.append(details["text"])
                    else:
                        getattr(listener, event)(**details)
    return faults


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Snakemake cancels cluster jobs when interrupted, but waits for local ones."""
    if process.poll() is not None:
        return
    import psutil

    with suppress(psutil.Error):
        jobs = [
            child
            for child in psutil.Process(process.pid).children(True)
            if "study_lib.jobs" in child.cmdline()
        ]
        process.send_signal(signal.SIGINT)
        for job in jobs:
            with suppress(psutil.Error):
                job.kill()
    try:
        process.wait(_SECONDS_TO_CANCEL)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
        process.wait()


def _explanation(log: Path, status: int) -> str:
    resume = "What was solved is kept, and the same command goes on from there"
    if shutil.disk_usage(log.parent).free < _NEARLY_FULL:
        return f"no space is left on the disk of {log.parent}; free some. {resume}."
    lines = [
        line for line in log.read_text(errors="replace").splitlines() if line.strip() and EVENT not in line
    ]
    first = next((n for n, line in enumerate(lines) if "rror" in line), max(len(lines) - 6, 0))
    excerpt = "".join(f"\n  {line[:300]}" for line in lines[first : first + 6])
    return f"Snakemake stopped with status {status}:{excerpt}\nThe log is {log}. {resume}."
