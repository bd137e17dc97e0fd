"""The process that loads a user's function, says what it takes, and calls it.

Calls arrive pickled on standard input, and outcomes leave on standard output. It imports numpy only for
curves and batches, since every study with a function starts it at least twice.
"""

import builtins
import importlib.util
import inspect
import math
import numbers
import os
import pickle
import re
import sys
import sysconfig
import traceback
import typing
from collections.abc import Callable, Collection, Mapping
from functools import partial
from importlib import machinery
from pathlib import Path
from types import NoneType, SimpleNamespace, UnionType
from typing import Any

from study_lib._errors import StudyError, suggest

if typing.TYPE_CHECKING:
    from study_lib.study.external.processes import Outcome

_TYPES = {"float": float, "int": int, "str": str, "bool": bool}
_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])


class _NeverStaleLoader(machinery.SourceFileLoader):
    """Bytecode is stamped to the second, so after a quick edit Python may run the old code."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        if _is_users(Path(path)):
            raise OSError  # The documented way to have bytecode ignored.
        return super().path_stats(path)


def _load(file: Path, name: str) -> tuple[Callable[..., Any], Any]:
    """The function; and its docstring, parameters, own modules, and the folders where it looks for more."""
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
    return function, (
        inspect.getdoc(function),
        _parameters(function, vars(module)),
        modules,
        sorted(filter(_is_users, folders)),
    )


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


def _parameters(function: Callable[..., Any], module: dict[str, Any]) -> list[dict[str, Any]]:
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required = parameter.default is parameter.empty
        default, hint = None if required else parameter.default, parameter.annotation
        if hint is parameter.empty:
            hint = type(default) if isinstance(default, str | bool) else float
        scope = _Scope(module | getattr(inspect.unwrap(function), "__globals__", {}))
        # One by one, since the return annotation is no concern of ours and need not be valid.
        hints = typing.get_type_hints(SimpleNamespace(__annotations__={name: hint}), {}, scope, True)
        facts: dict[str, Any] = {"name": name, "required": required, "column": False, "texts": []}
        kind = _type_name(hints[name], facts)
        if kind == "any" and default is not None:
            kind = type(default).__name__ if isinstance(default, str | bool) else "float"
        fits = isinstance(default, str) if kind == "str" else hasattr(default, "__float__")
        if not kind or not (fits or default is None):
            raise StudyError(
                f"the parameter {name!r} and its default must be a float, int, str or bool; "
                "for whole columns, annotate it np.ndarray"
            )
        found.append(facts | {"type": kind, "default": None if default is None else _TYPES[kind](default)})
    return found


class _Scope(dict[str, Any]):
    """A postponed annotation may name something that is imported only for a type checker."""

    def __missing__(self, name: str) -> Any:
        if name in ("np", "numpy", "npt", "NDArray"):
            import numpy.typing

            return {"npt": numpy.typing, "NDArray": numpy.typing.NDArray}.get(name, numpy)
        return getattr(typing, name, None) or vars(builtins)[name]


def _type_name(hint: Any, facts: dict[str, Any]) -> str:
    """Empty for a type that no input can have. It notes in `facts` what else the annotation says."""
    origin, members = typing.get_origin(hint), typing.get_args(hint)
    name = getattr(origin or hint, "__name__", "")
    if origin is typing.Annotated:
        facts["texts"] += [member for member in members[1:] if isinstance(member, str)]
        return _type_name(members[0], facts)
    if origin is typing.Literal:
        return "str" if isinstance(members[0], str) else "int"
    if origin in (typing.Union, UnionType):
        names = {_type_name(member, facts) for member in members if member is not NoneType}
        return "" if "" in names else next(name for name in (*_TYPES, "any") if name in names)
    if name in ("ndarray", "NDArray", "dtype"):
        facts["column"] = True
        return (_type_name(members[-1], facts) if members else "") or "any"
    match = re.fullmatch(r"u?(float|int|str|bool)([0-9_]*|ing|eger)", name)
    return match[1] if match else ""


class _UnusableError(Exception):
    """What the function returned cannot be stored."""


def _outcome(call: Callable[[], Any], curves: Collection[str], size: int | None) -> "Outcome":
    """`size` is the number of cases in a batch."""
    try:
        returned = call()
    except ValueError as error:
        return "invalid", str(error) or "the model raised ValueError"
    except BaseException as error:
        if size in (None, 1):  # A larger batch is split and tried again.
            traceback.print_exc()
        return "failed", _one_line(error)
    if not _is_table(returned):
        return "failed", f"the function returned a {type(returned).__name__}; return a dict of outputs"
    outputs: dict[str, Any] = {}
    for name, value in returned.items():
        try:
            if not _is_table(value):
                outputs[str(name)] = _scalar(value) if size is None else _column(value, (size,))
            elif name in curves:
                outputs[str(name)] = _curve(value, size)
        except (_UnusableError, ValueError, TypeError, OverflowError) as error:
            reason = error if isinstance(error, _UnusableError) else f"cannot be stored ({_one_line(error)})"
            return "failed", f"the output {name} {reason}"
    return "ok", outputs


def _is_table(value: Any) -> bool:
    """A mapping, or a data frame."""
    return isinstance(value, Mapping) or hasattr(value, "columns")


def _scalar(value: Any) -> Any:
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, str):
        return str.__str__(value)  # A subclass may be one that only this process can import.
    if isinstance(value, bool | None):
        return value
    if not isinstance(value, numbers.Real):
        raise _UnusableError(
            f"is a {type(value).__name__}; return a number, text, a boolean, or a curve as a dict of lists"
        )
    if math.isnan(value):
        raise _UnusableError("is NaN")
    return float(value)


def _curve(columns: Any, size: int | None) -> dict[str, Any]:
    """Flat columns. In a batch each case has a row of points, and one row may serve for all."""
    import numpy as np

    lengths = {np.shape(values)[-1:] for _, values in columns.items()}
    if len(lengths) != 1 or lengths == {()} or "case_id" in columns:
        raise _UnusableError("is no curve; return sequences of one length, none of them named case_id")
    shape = (size, *lengths.pop()) if size else lengths.pop()
    return {str(name): _column(values, shape) for name, values in columns.items()}


def _column(values: Any, shape: tuple[int, ...]) -> Any:
    import numpy as np

    from study_lib.data.columns import Labels, column_of

    array = np.asarray(values.tolist() if np.ma.is_masked(values) else values)
    if array.shape not in (shape, shape[-1:], ()):
        raise _UnusableError(f"has the shape {array.shape}, where {shape} is needed")
    array = np.broadcast_to(array, shape).reshape(-1)
    if array.dtype.kind in "fiub":
        return array.astype(np.int8 if array.dtype == bool else np.float64)
    if array.dtype.kind == "U":
        return Labels.of(array.tolist())
    cells = [None if cell != cell else _scalar(cell) for cell in array.tolist()]
    types = {type(cell) for cell in cells} - {NoneType}
    if len(types) > 1:
        raise _UnusableError("is of mixed types; return one type")
    return column_of(cells, "text" if str in types else "boolean" if bool in types else "number")


def _serve(file: Path, name: str) -> None:
    calls, outcomes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the user's code reads or prints must not touch those two.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(outcome: "Outcome") -> None:
        pickle.dump(outcome, outcomes, pickle.HIGHEST_PROTOCOL)
        outcomes.flush()

    try:
        function, description = _load(file, name)
    except Exception as error:
        send(("failed", str(error)))
        return
    send(("ok", description))
    declared = inspect.signature(function).parameters.values()
    by_position = [parameter.name for parameter in declared if parameter.kind == parameter.POSITIONAL_ONLY]
    while calls.peek():
        cases, curves, size = pickle.load(calls)
        for case in cases:
            leading = [case.pop(name) for name in by_position]
            send(_outcome(partial(function, *leading, **case), curves, size))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), sys.argv[2])
