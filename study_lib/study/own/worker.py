"""The process that loads a user's function and calls it, one case at a time."""

import importlib.util
import inspect
import math
import numbers
import os
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

Outcome = tuple[str, Any]
"""A status, with the outputs if it is `ok` and the message if not."""

_TYPES = {"float": float, "int": int, "str": str, "bool": bool}


class Unusable(Exception):
    pass


def load(file: Path, name: str) -> Callable[..., Any]:
    sys.path.insert(0, str(file.parent))
    module_name = f"_own_{file.stem}" if file.stem in sys.modules else file.stem
    spec = importlib.util.spec_from_file_location(module_name, file)
    assert spec and spec.loader
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        line = f":{frames[-1].lineno}" if frames else ""
        raise Unusable(f"loading {file.name}{line} raised {_one_line(error)}; mend that file") from None
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        from study_lib._errors import suggest

        known = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise Unusable(f"{file.name} has no function {name!r}; {suggest(name, known)}")
    return function


def parameters(function: Callable[..., Any]) -> list[tuple[str, str, bool, Any]]:
    """The name of each parameter, that of its type, whether it is required, and its default."""
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required = parameter.default is parameter.empty
        default = None if required else parameter.default
        type_name = _type_name(parameter.annotation, default)
        try:
            is_plain = default is None or isinstance(default, str) == (type_name == "str")
            found.append((name, type_name, required, None if default is None else _TYPES[type_name](default)))
        except (KeyError, TypeError, ValueError):
            is_plain = False
        if not is_plain or type_name not in _TYPES:
            raise Unusable(f"the parameter {name!r} and its default must be a float, int, str or bool")
    return found


def _type_name(annotation: Any, default: Any) -> str:
    if annotation is inspect.Parameter.empty:
        return type(default).__name__ if isinstance(default, str | bool) else "float"
    # As text, since annotations may be postponed, optional or a Literal of words.
    words = set(re.findall(r"\w+", str(annotation))) - {"class", "typing", "Optional", "Union", "None"}
    if "Literal" in words:
        return "str" if re.search(r"\[['\"]", str(annotation)) else "int"
    return ("float" if "float" in words else words.pop()) if words and words <= _TYPES.keys() else ""


def outcome(call: Callable[[], Any]) -> Outcome:
    try:
        returned = call()
    except ValueError as error:
        return "invalid", str(error) or "the model raised ValueError"
    except BaseException as error:
        traceback.print_exc()
        return "failed", _one_line(error)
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


def _one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:500]


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def serve(connection: Connection, file: Path, name: str) -> None:
    os.set_inheritable(connection.fileno(), False)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    try:
        function = load(file, name)
        connection.send(("ok", parameters(function)))
    except (Unusable, ValueError) as fault:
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
