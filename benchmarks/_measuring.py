"""Time and memory of a piece of work, child processes included."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

STRUTLAB = Path(sys.executable).with_name("strutlab")


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    megabytes: float
    """The peak resident memory of the largest process."""


def cpu_seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    def spent() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = spent()
    result = work()
    return spent() - start, result


def command_usage(*command: Any, env: Mapping[str, str] | None = None) -> Usage:
    start = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env={**os.environ, **(env or {})})
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Usage(time.monotonic() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1000)


def exit_on_misses(targets: Mapping[str, bool]) -> None:
    missed = [target for target, met in targets.items() if not met]
    sys.exit(f"Missed: {'; '.join(missed)}." if missed else 0)
