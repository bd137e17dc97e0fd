"""The process that calls a user's function, one case at a time."""

import inspect
import math
import numbers
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.study.external.loading import load, one_line

Outcome = tuple[str, Any]
"""A status, with the outputs if it is `ok` and the message if not."""


def outcome(call: Callable[[], Any]) -> Outcome:
    try:
        returned = call()
    except ValueError as error:
        return "invalid", str(error) or "the model raised ValueError"
    except BaseException as error:
        traceback.print_exc()
        return "failed", one_line(error)
    if not isinstance(returned, Mapping):
        return "failed", f"the function returned a {type(returned).__name__}; return a dict of outputs"
    outputs: dict[str, Any] = {}
    for name, value in returned.items():
        value = value.item() if getattr(value, "shape", None) == () else value
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            try:
                value = float(value)
            except OverflowError:
                return "failed", f"the output {name} is too large for a float"
            if math.isnan(value):
                return "failed", f"the output {name} is NaN"
        elif not isinstance(value, str | bool | None):
            return (
                "failed",
                f"the output {name} is a {type(value).__name__}; return numbers, text or booleans",
            )
        # A subclass of str may be one that only this process can import.
        outputs[str(name)] = str.__str__(value) if isinstance(value, str) else value
    return "ok", outputs


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def serve(connection: Connection, file: Path, name: str) -> None:
    os.set_inheritable(connection.fileno(), False)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    try:
        function, description = load(file, name)
        connection.send(("ok", description))
    except (StudyError, ValueError, TypeError) as fault:
        connection.send(("failed", str(fault)))
        return
    declared = inspect.signature(function).parameters.values()
    by_position = [parameter.name for parameter in declared if parameter.kind == parameter.POSITIONAL_ONLY]
    while True:
        for case in connection.recv():
            leading = [case.pop(name) for name in by_position]
            connection.send(outcome(lambda: function(*leading, **case)))  # noqa: B023 (called at once)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), Path(sys.argv[2]), sys.argv[3])
