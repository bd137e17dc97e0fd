"""The process that loads a user's function, says what it takes, and calls it one case at a time."""

import importlib.util
import inspect
import math
import numbers
import os
import re
import sys
import sysconfig
import threading
import time
import traceback
import typing
from collections.abc import Callable, Mapping
from importlib import machinery
from multiprocessing.connection import Connection
from pathlib import Path
from types import NoneType, SimpleNamespace, UnionType
from typing import Any

from study_lib._errors import StudyError, suggest

Outcome = tuple[str, Any]
"""A status, with the outputs if it is `ok` and the message if not."""

_TYPES = {"float": float, "int": int, "str": str, "bool": bool}
_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])


class _NeverStaleLoader(machinery.SourceFileLoader):
    """Bytecode is stamped to the second, so after a quick edit Python may run the old code."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        if _is_users(Path(path)):
            raise OSError  # The documented way to have bytecode ignored.
        return super().path_stats(path)


def _load(file: Path, name: str) -> tuple[Callable[..., Any], Any]:
    """The function; and its parameters, the user's modules that it loaded, and where it looks for more."""
    modules_before, path_before = set(sys.modules), set(sys.path) - {str(file.parent)}
    module = _import(file)
    function = getattr(module, name, None)
    if not callable(function):
        known = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise StudyError(f"{file.name} has no function {name!r}; {suggest(name, known)}")
    # Asking some modules for an attribute makes them import more.
    loaded = [
        getattr(sys.modules[key], "__dict__", {}).get("__file__") for key in set(sys.modules) - modules_before
    ]
    files = {Path(path).parent.resolve() / Path(path).name for path in loaded if isinstance(path, str)}
    modules = [path for path in files if _is_users(path) and path.is_file()]
    folders = {Path(folder).resolve() for folder in sys.path if folder not in path_before}
    return function, (_parameters(function), modules, sorted(filter(_is_users, folders)))


def _one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:500]


def _import(file: Path) -> Any:
    loaders = (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES), (_NeverStaleLoader, [".py"])
    sys.path_hooks.insert(0, machinery.FileFinder.path_hook(*loaders))
    sys.path_importer_cache.clear()
    sys.path.insert(0, str(file.parent))
    name = f"_own_{file.stem}" if file.stem in sys.modules else file.stem
    loader = _NeverStaleLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except BaseException as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        line = f":{frames[-1].lineno}" if frames else ""
        raise StudyError(f"loading {file.name}{line} raised {_one_line(error)}; fix that file") from None
    return module


def _is_users(path: Path) -> bool:
    installed = {"site-packages", "dist-packages"}.intersection(path.parts)
    return not installed and not any(map(path.is_relative_to, _LIBRARIES))


def _parameters(function: Callable[..., Any]) -> list[tuple[str, str, bool, Any]]:
    """The name of each, that of its type, whether it is required, and its default."""
    found = []
    scope = vars(typing) | getattr(inspect.unwrap(function), "__globals__", {})
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required = parameter.default is parameter.empty
        default, hint = None if required else parameter.default, parameter.annotation
        if hint is parameter.empty:
            hint = type(default) if isinstance(default, str | bool) else float
        # One by one, since the return annotation may name something that only a type checker imports.
        kind = _type_name(typing.get_type_hints(SimpleNamespace(__annotations__={name: hint}), scope)[name])
        fits = isinstance(default, str) if kind == "str" else hasattr(default, "__float__")
        if not kind or not (fits or default is None):
            raise StudyError(f"the parameter {name!r} and its default must be a float, int, str or bool")
        found.append((name, kind, required, None if default is None else _TYPES[kind](default)))
    return found


def _type_name(hint: Any) -> str:
    """Empty for a type that no input can have."""
    origin, members = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Literal:
        return "str" if isinstance(members[0], str) else "int"
    if origin in (typing.Union, UnionType):
        names = {_type_name(member) for member in members if member is not NoneType}
        return "" if "" in names else next(name for name in _TYPES if name in names)
    match = re.fullmatch(r"(float|int|str|bool)[0-9_]*", getattr(hint, "__name__", ""))
    return match[1] if match else ""


def _outcome(call: Callable[[], Any]) -> Outcome:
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


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def serve(connection: Connection, file: Path, name: str) -> None:
    os.set_inheritable(connection.fileno(), False)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    try:
        function, description = _load(file, name)
        connection.send(("ok", description))
    except (StudyError, ValueError, TypeError, NameError) as error:
        connection.send(("failed", str(error)))
        return
    declared = inspect.signature(function).parameters.values()
    by_position = [parameter.name for parameter in declared if parameter.kind == parameter.POSITIONAL_ONLY]
    while True:
        for case in connection.recv():
            leading = [case.pop(name) for name in by_position]
            connection.send(_outcome(lambda: function(*leading, **case)))  # noqa: B023 (called at once)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), Path(sys.argv[2]), sys.argv[3])
