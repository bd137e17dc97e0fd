"""Starting processes so that they, and all that they start, can be found and ended.

Each carries a mark in its environment. Its children inherit it, and keep it when they lose their parent.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import psutil

from study_lib._errors import StudyError

# Not `multiprocessing`: its spawn method runs the calling script again, and most scripts have no main guard.
_PYTHON = (sys.executable, "-P", "-u", "-B")
# It imports late, since it seldom has anything to do.
_GUARD = f"import sys; sys.stdin.buffer.read(); from {__name__} import end_marked; end_marked(sys.argv[1])"
_CASES_A_MESSAGE = 256
_LONGEST_LOADING = 300
TICK = 0.1
"""Seconds between looks at a case that is still running."""

Outcome = tuple[str, Any]
"""A status, with the outputs if it is `ok` and the message if not. A curve is a mapping among the outputs."""


class ProcessGroup:
    def __init__(self) -> None:
        self._mark = f"STRUTLAB_GROUP_{os.urandom(8).hex().upper()}"
        self._environment = {**os.environ, self._mark: "1"}
        self._started: subprocess.Popen[bytes] | None = None
        self._strangers = set(psutil.pids())
        # The guard's input closes when this process ends, even by kill -9. It then ends the group.
        self._guard = subprocess.Popen(
            [*_PYTHON, "-c", _GUARD, self._mark],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def start(self, command: Sequence[str], folder: Path, **streams: Any) -> "subprocess.Popen[bytes]":
        """One at a time."""
        environment = self._environment | {"PWD": str(folder)}
        self._started = subprocess.Popen(command, cwd=folder, env=environment, **streams)
        return self._started

    def running(self) -> list[Any]:
        """Quick enough to ask after every case, since it looks at each stranger only once."""
        pids = set(psutil.pids())
        members = _marked(self._mark, pids - self._strangers)
        self._strangers = pids - {member.pid for member in members}
        return members

    def end(self) -> None:
        end_marked(self._mark)
        if self._started:
            self._started.kill()
            self._started.wait()

    def close(self) -> None:
        self.end()
        self._guard.kill()
        self._guard.communicate()


class Worker:
    """The process that calls a function. It may hang or crash at any moment, and is then started again.

    With `quiet`, what the user's code prints is dropped; otherwise it goes to standard error.
    """

    def __init__(
        self, file: Path, function: str, timeout: float | None = None, *, quiet: bool = False
    ) -> None:
        self._file, self._function, self._timeout, self._quiet = file, function, timeout or math.inf, quiet
        self._group = ProcessGroup()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> Any:
        """The function's description."""
        command = [*_PYTHON, "-m", "study_lib.study.external.worker", str(self._file), self._function]
        errors = subprocess.DEVNULL if self._quiet else None
        pipe = subprocess.PIPE
        self._process = self._group.start(command, self._file.parent, stdin=pipe, stdout=pipe, stderr=errors)
        self._received: queue.SimpleQueue[Outcome | None] = queue.SimpleQueue()
        threading.Thread(target=_receive, args=(self._process.stdout, self._received), daemon=True).start()
        late = f"loading {self._file.name} took over {_LONGEST_LOADING} s; move its work into the function"
        status, answer = next(filter(None, self._next_outcome(_LONGEST_LOADING, late)))
        if status != "ok":
            self._stop()
            raise StudyError(answer)
        return answer

    def call(
        self, calls: Iterable[dict[str, Any]], curves: Collection[str], size: int | None = None
    ) -> Iterator[Outcome | None]:
        """The outcome of each call, with a None for each tick spent waiting."""
        waiting, late = deque(calls), timed_out(self._timeout)
        while waiting:
            if self._process is None:
                self.start()
            assert self._process and self._process.stdin
            sent = list(islice(waiting, _CASES_A_MESSAGE))
            with suppress(OSError):  # A dead worker shows below.
                pickle.dump((sent, list(curves), size), self._process.stdin, pickle.HIGHEST_PROTOCOL)
                self._process.stdin.flush()
            for _ in sent:
                waiting.popleft()
                yield from self._next_outcome(self._timeout, late)
                if self._process is None:
                    break

    def close(self) -> None:
        self._stop()
        self._group.close()

    def _next_outcome(self, seconds: float, late: str) -> Iterator[Outcome | None]:
        process, deadline, ended = self._process, time.monotonic() + seconds, False
        assert process
        outcome: Outcome | None = None
        # A child of a dead worker may hold the pipe open, so the process is watched as well.
        while True:
            try:
                outcome, ended = self._received.get(timeout=TICK), True
                break
            except queue.Empty:
                if ended or time.monotonic() > deadline:
                    break
                ended = process.poll() is not None
                yield None
        if outcome is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(2 if ended else 0)
            self._stop()
            outcome = "failed", f"the model's process crashed ({ending(process.wait())})" if ended else late
        yield outcome

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            self._group.end()
            with suppress(OSError):
                process.stdin.close()


def _receive(pipe: Any, received: "queue.SimpleQueue[Outcome | None]") -> None:
    """In a thread, since only POSIX can wait for a pipe with a time limit. None marks its end."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            received.put(pickle.load(pipe))
    received.put(None)


def timed_out(timeout: float) -> str:
    return f"timed out: the case took longer than the timeout of {timeout:g} s"


def ending(status: int) -> str:
    """How a process ended, in words."""
    return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))


def _marked(mark: str, pids: Iterable[int]) -> list[psutil.Process]:
    found = []
    for pid in pids:
        with suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            # For a moment, a process that is loading its program has neither environment nor command line.
            for _ in range(50):
                if (environment := process.environ()) or not process.memory_info().vms or process.cmdline():
                    break
                time.sleep(0.001)
            if mark in (environment or process.environ()):
                found.append(process)
    return found


def end_marked(mark: str) -> None:
    # Again and again, since one may start another meanwhile. One that waits for a disk may never go.
    deadline = time.monotonic() + 5
    while (members := _marked(mark, psutil.pids())) and time.monotonic() < deadline:
        for member in members:
            with suppress(psutil.Error):
                # A child may have been given an environment without the mark.
                for process in [member, *member.children(recursive=True)]:
                    with suppress(psutil.Error):
                        process.kill()
