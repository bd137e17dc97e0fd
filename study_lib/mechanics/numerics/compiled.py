"""Compiling with numba, and a disk cache that never serves stale or foreign code."""

import functools
import gc
import hashlib
import inspect
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_origin

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.runtime import rtsys
from numba.core.types.functions import BaseFunction

from study_lib._fingerprints import fingerprint
from study_lib.mechanics.numerics.lanes import LanesType
from study_lib.mechanics.numerics.records import layout
from study_lib.mechanics.numerics.views import View

Function = TypeVar("Function", bound=Callable[..., Any])

_UNUSED_SECONDS = 30 * 86_400
# For closures, array expressions, counted references and a variable that changes type: lean code has none.
_IDLE_PASSES = (
    *("with_lifting", "inline_closure_likes", "rewrite_semantic_constants", "dead_branch_prune"),
    *("Rewrite_dynamic_raises", "make_function_op_code_to_jit_function", "find_literally", "literal_unroll"),
    *("nopython_rewrites", "inline_overloads", "dump_parfor_diagnostics"),
    *("ir_legalization", "reconstruct_ssa", "strip_phis", "annotate_types"),
)


class _Part(JITCodeLibrary):
    """The code of an inner function, which runs only as a part of a kernel.

    numba would link each function with all that it calls, optimise it and make its machine code, so that
    the innermost were built a dozen times. Here the kernel alone is built.
    """

    _final_module: Any
    called: tuple[Any, ...] = ()

    def add_linking_library(self, library: Any) -> None:
        self.called += (library,)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        whole = self._final_module
        # numba still looks up the function's environment.
        variables = [str(variable) for variable in whole.global_variables if "NumbaEnv" in variable.name]
        self._final_module = llvmlite.binding.parse_assembly("\n".join(variables))
        super()._finalize_final_module()
        self._final_module = whole


class _Whole(JITCodeLibrary):
    """The code of a kernel."""

    def add_linking_library(self, library: Any) -> None:
        # A part is linked after its callers, since LLVM leaves out what nothing calls yet.
        if library in self._linking_libraries:
            self._linking_libraries.remove(library)
        super().add_linking_library(library)
        for called in dict.fromkeys(getattr(library, "called", ())):
            self.add_linking_library(called)


class _WholeOnViews(_Whole):
    """It asks for lanes where they pay. LLVM's own vector loops would gather, which is slower."""

    def _optimize_final_module(self) -> None:
        options = llvmlite.binding.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = False
        builder = llvmlite.binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _compiler(library: type[JITCodeLibrary], left_out: tuple[str, ...] = ()) -> type[Compiler]:
    class Own(Compiler):
        def compile_extra(self, func: Callable[..., Any]) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), func.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(func)

        def define_pipelines(self) -> list[Any]:
            pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
            pipeline.passes = [entry for entry in pipeline.passes if entry[0].name() not in left_out]
            pipeline.finalize()
            return [pipeline]

    return Own


# Division by zero gives infinity, as in numpy; without the checks, loops can become vector code.
_OPTIONS = {"error_model": "numpy", "nogil": True}
_INNER_OPTIONS = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _compiler(_Part),
}
_LEAN_OPTIONS = {**_INNER_OPTIONS, "_nrt": False, "pipeline_class": _compiler(_Part, _IDLE_PASSES)}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `compiled`, but pasted into each caller, as a function that takes a function must be."""
    return cast(Function, numba.njit(inline="always", **_INNER_OPTIONS)(function))


def lean(function: Function) -> Function:
    """Like `compiled`, for hot code that makes no arrays, and in which each variable keeps one type."""
    return cast(Function, numba.njit(fastmath={"contract"}, **_LEAN_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """Like `lean`, for the innermost code, which LLVM pastes into its callers."""
    return cast(Function, numba.njit(fastmath={"contract"}, forceinline=True, **_LEAN_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """Like `pasted`, for loops over finite numbers that may be summed in any order."""
    freedoms = {"contract", "reassoc", "nnan", "nsz"}
    return cast(Function, numba.njit(fastmath=freedoms, forceinline=True, **_LEAN_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a batch function that Python calls, and keep the machine code on disk.

    An argument declared as a list of some class takes an array from `records`.
    """
    prepared: dict[tuple[Any, ...], Callable[..., Any]] = {}
    hints = [parameter.annotation for parameter in inspect.signature(function).parameters.values()]
    views = [View(get_args(hint)[0]) if get_origin(hint) is list else None for hint in hints]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # numba would compile once more for each read-only or strided variant of an array.
        plain = [np.require(a, None, ["C", "W"]) if isinstance(a, np.ndarray) else a for a in arguments]
        pairs = list(zip(views, plain, strict=True))
        if any(view and array.dtype != layout(view.declared) for view, array in pairs):
            raise TypeError(f"{function.__name__} was given records of the wrong class")
        signature = tuple(view or numba.typeof(value) for view, value in pairs)
        if signature not in prepared:
            prepared[signature] = _load_or_compile(function, signature)
        return prepared[signature](*(value.ctypes.data if view else value for view, value in pairs))

    return cast(Function, call)


class _QuickCache(FunctionCache):
    """numba's own, which would import the whole compiler, and scipy with it, just to load machine code."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(signature, target_context)


def _load_or_compile(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    folder = _cache_folder(function)
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiler = _compiler(_WholeOnViews if any(isinstance(kind, View) for kind in signature) else _Whole)
        dispatcher = numba.njit(no_cfunc_wrapper=True, pipeline_class=compiler, **_OPTIONS)(function)
        dispatcher._cache = _QuickCache(function)
    finally:
        numba.config.CACHE_DIR = users_choice
    if not _intact(folder):
        from filelock import FileLock

        # Jobs that start together wait for the first, and then load what it made.
        with ExitStack() as held:
            with suppress(OSError):  # Some cluster file systems are mounted without locks.
                held.enter_context(FileLock(folder / "lock", fallback_to_soft=False))
            if not _intact(folder):
                for damaged in folder.glob("*/*.nb[ci]"):
                    damaged.unlink(missing_ok=True)
                name = function.__name__.replace("_", " ")
                print(f"strutlab: compiling '{name}'; this happens once", file=sys.stderr, flush=True)
                entry = _compile(dispatcher, signature)
                _intact(folder, declare=True)
                _prune(folder)
                return entry
    entry = dispatcher.compile(signature)
    if dispatcher.stats.cache_misses:
        _intact(folder, declare=True)
    return entry


def _intact(folder: Path, *, declare: bool = False) -> bool:
    """Damaged machine code crashes the process or gives wrong numbers, so an empty file bears its hash."""
    try:
        content = b"".join(file.read_bytes() for file in sorted(folder.glob("*/*.nb[ci]")))
        seal = folder / hashlib.sha256(content).hexdigest()
        if declare and content:
            seal.touch()
    except OSError:
        return False
    return seal.exists()


def _compile(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """Without two things that take a third of numba's time: it looks for garbage among millions of objects
    that live long, and it tries every meaning of an operator each time that it meets one."""
    resolve, known = BaseFunction.get_call_type, {}

    def resolve_once(function: Any, context: Any, arguments: tuple[Any, ...], keywords: Any) -> Any:
        is_operator = getattr(function.typing_key, "__module__", "") == "_operator"
        if not (
            is_operator
            and all(
                isinstance(kind, numba.types.Number | numba.types.Boolean | LanesType | View)
                for kind in arguments
            )
        ):
            return resolve(function, context, arguments, keywords)
        key = (id(function), *arguments)
        if key not in known:
            known[key] = resolve(function, context, arguments, keywords)
        return known[key]

    collects, BaseFunction.get_call_type = gc.isenabled(), resolve_once
    gc.disable()
    try:
        return dispatcher.compile(signature)
    finally:
        BaseFunction.get_call_type = resolve
        if collects:
            gc.enable()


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
            os.utime(folder)
            return folder
    return _private_temporary_folder() / name


def _private_temporary_folder() -> Path:
    """Machine code is run as it is found, so it must lie where nobody else can write."""
    with tempfile.TemporaryFile() as own:
        user = os.fstat(own.fileno()).st_uid
    folder = Path(tempfile.gettempdir(), f"strutlab-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder if folder.lstat().st_uid == user else Path(tempfile.mkdtemp(prefix="strutlab-"))


def _prune(folder: Path) -> None:
    """Remove the machine code, beside this kernel's, that has not been loaded for a long time."""
    for other in folder.parent.glob("*-" + "[0-9a-f]" * 16):
        with suppress(OSError):  # Another job may be removing it too.
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
