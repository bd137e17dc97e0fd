"""Talking to a worker process, which may hang or crash at any moment."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.study.external.loading import Description
from study_lib.study.external.worker import Outcome

_LONGEST_LOADING = 300


class Worker:
    """With `quiet`, what the user's code prints is dropped; otherwise it goes to standard error."""

    def __init__(self, file: Path, function: str, *, quiet: bool = False) -> None:
        self._connection, theirs = Pipe()
        options = ["-P", "-u", "-B", "-m", "study_lib.study.external.worker"]
        self._process = subprocess.Popen(
            [sys.executable, *options, str(theirs.fileno()), str(file), function],
            cwd=file.parent,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if quiet else 2,
            stderr=subprocess.DEVNULL if quiet else 2,
            pass_fds=[theirs.fileno()],
        )
        theirs.close()
        late: Outcome = (
            "failed",
            f"loading {file.name} took over {_LONGEST_LOADING} s; move its work into the function",
        )
        status, answer = self.receive(_LONGEST_LOADING) or late
        if status != "ok":
            self.stop()
            raise StudyError(answer)
        self.description: Description = answer

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    def send(self, cases: list[dict[str, Any]]) -> None:
        # A dead worker shows at the next `receive`.
        with suppress(OSError):
            self._connection.send(cases)

    def receive(self, seconds: float) -> Outcome | None:
        """The next case's outcome, or None if it takes longer."""
        deadline = time.monotonic() + seconds
        try:
            while not self._connection.poll(max(0, min(deadline - time.monotonic(), 0.5))):
                if self._process.poll() is not None:
                    raise EOFError
                if time.monotonic() >= deadline:
                    return None
            received: Outcome = self._connection.recv()
        except (EOFError, OSError):
            return "failed", f"the model's process crashed ({self._ending()})"
        return received

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()

    def _ending(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self.stop()
        code = self._process.returncode
        return f"exit status {code}" if code >= 0 else str(signal.strsignal(-code))
