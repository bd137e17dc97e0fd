"""Loading a user's function in the worker, and finding out what it takes and what it is made of."""

import importlib.util
import inspect
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import machinery
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, suggest

_TYPES = {"float": float, "int": int, "str": str, "bool": bool}
_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])


@dataclass(frozen=True)
class Description:
    parameters: list[tuple[str, str, bool, Any]]
    """The name of each, that of its type, whether it is required, and its default."""
    modules: list[Path]
    """The user's own files that loading it imported."""
    folders: list[Path]
    """Where its imports are looked for: beside it, and wherever it has added to `sys.path`."""


class _NeverStaleLoader(machinery.SourceFileLoader):
    """Bytecode is stamped to the second, so after a quick edit Python may run the old code."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        if _is_users(Path(path)):
            raise OSError  # The documented way to have bytecode ignored.
        return super().path_stats(path)


def load(file: Path, name: str) -> tuple[Callable[..., Any], Description]:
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
    modules = {_absolute(path) for path in loaded if isinstance(path, str)}
    folders = {Path(folder).resolve() for folder in sys.path if folder not in path_before}
    return function, Description(
        _parameters(function),
        sorted(path for path in modules if _is_users(path) and path.is_file()),
        sorted(filter(_is_users, folders)),
    )


def one_line(error: BaseException) -> str:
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
        raise StudyError(f"loading {file.name}{line} raised {one_line(error)}; mend that file") from None
    return module


def _absolute(file: str) -> Path:
    return Path(file).parent.resolve() / Path(file).name


def _is_users(path: Path) -> bool:
    installed = {"site-packages", "dist-packages"}.intersection(path.parts)
    return not installed and not any(map(path.is_relative_to, _LIBRARIES))


def _parameters(function: Callable[..., Any]) -> list[tuple[str, str, bool, Any]]:
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required = parameter.default is parameter.empty
        default = None if required else parameter.default
        type_name = _type_name(parameter.annotation, default)
        fits = default is None or isinstance(default, str) == (type_name == "str")
        if (
            not type_name
            or not fits
            or not (isinstance(default, str | None) or hasattr(default, "__float__"))
        ):
            raise StudyError(f"the parameter {name!r} and its default must be a float, int, str or bool")
        found.append((name, type_name, required, None if default is None else _TYPES[type_name](default)))
    return found


def _type_name(annotation: Any, default: Any) -> str:
    """Read as text, since an annotation may be postponed. Empty for a type that no input can have."""
    if annotation is inspect.Parameter.empty:
        return type(default).__name__ if isinstance(default, str | bool) else "float"
    text = re.sub(r".*Annotated\[([^,]*),.*", r"\1", str(annotation))
    if "Literal" in text:
        return "str" if re.search(r"\[['\"]", text) else "int"
    words = set(re.findall(r"[A-Za-z]+", text)) - {
        "class",
        "typing",
        "numpy",
        "np",
        "Optional",
        "Union",
        "None",
    }
    return ("float" if "float" in words else words.pop()) if words and words <= _TYPES.keys() else ""
