"""Compiling with numba, and a disk cache that never serves stale or foreign code."""

import functools
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from study_lib._fingerprints import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity, as in numpy; without the checks, loops can become vector code.
_OPTIONS = {"error_model": "numpy", "nogil": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `compiled`, but pasted into each caller, as a function that takes a function must be."""
    return cast(Function, numba.njit(inline="always", **_INNER_OPTIONS)(function))


def lean(function: Function) -> Function:
    """Like `compiled`, for hot code that makes no arrays and so need not count references to them."""
    return cast(Function, numba.njit(_nrt=False, fastmath={"contract"}, **_INNER_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """Like `lean`, but pasted into callers, for loops over finite numbers that may be summed in any order."""
    freedoms = {"contract", "reassoc", "nnan", "nsz"}
    return cast(
        Function, numba.njit(_nrt=False, fastmath=freedoms, forceinline=True, **_INNER_OPTIONS)(function)
    )


def kernel(function: Function) -> Function:
    """Compile a batch function that Python calls, and keep the machine code on disk."""
    prepared: list[Callable[..., Any]] = []

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # numba would compile once more for each read-only or strided variant of an array.
        plain = [np.require(a, None, ["C", "W"]) if isinstance(a, np.ndarray) else a for a in arguments]
        if not prepared:
            prepared.append(_load_or_compile(function, tuple(numba.typeof(a) for a in plain)))
        return prepared[0](*plain)

    return cast(Function, call)


class _QuickCache(FunctionCache):
    """numba's own, which would import the whole compiler, and scipy with it, just to load machine code."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(signature, target_context)


def _load_or_compile(function: Callable[..., Any], signature: tuple[Any, ...]) -> Callable[..., Any]:
    folder = _cache_folder(function)
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
        dispatcher._cache = _QuickCache(function)
    finally:
        numba.config.CACHE_DIR = users_choice
    if not any(folder.glob("*/*.nbc")):
        from filelock import FileLock

        # Jobs that start together wait for the first, and then load what it made.
        with FileLock(folder / "lock"):
            if not any(folder.glob("*/*.nbc")):
                name = function.__name__.replace("_", " ")
                print(f"strutlab: compiling '{name}'; this happens once", file=sys.stderr, flush=True)
                dispatcher.compile(signature)
    try:
        dispatcher.compile(signature)
    except Exception:
        # A damaged cache file raises almost anything. A real fault will be raised again.
        for damaged in folder.glob("*/*.nb[ci]"):
            damaged.unlink(missing_ok=True)
        dispatcher.compile(signature)
    return cast(Callable[..., Any], dispatcher)


def _cache_folder(function: Callable[..., Any]) -> Path:
    """A folder for this code on this kind of processor.

    numba alone misses edits to imported files, and unlike nodes that share one index can overwrite
    each other's machine code.
    """
    source = Path(inspect.getfile(function)).resolve()
    identity = (
        fingerprint(source),
        str(source),
        source.stat().st_mtime,
        sys.version,
        numba.__version__,
        numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or llvmlite.binding.get_host_cpu_features().flatten(),
    )
    name = f"{function.__name__}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}"
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home_cache)):
        folder = Path(root, "strutlab", name).absolute()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return _private_temporary_folder() / name


def _private_temporary_folder() -> Path:
    """Machine code is run as it is found, so it must lie where nobody else can write."""
    folder = Path(tempfile.gettempdir(), f"strutlab-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder if folder.lstat().st_uid == os.getuid() else Path(tempfile.mkdtemp(prefix="strutlab-"))
