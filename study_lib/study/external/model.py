"""A model declared by the signature of a user's function."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, quoted
from study_lib._fingerprints import PACKAGE, digest, file_hash, imported_files
from study_lib.data.expressions import CONSTANTS
from study_lib.data.quantities import RESERVED, Flag, Integer, Number, Quantity, Text
from study_lib.data.units import ANY_UNIT
from study_lib.modelling.interface import AnyModel, Cases, Solver
from study_lib.models import find_model
from study_lib.study.files import named_file

# The first release put these hashes of its own code into the fingerprint of a user's function.
_FIRST_RELEASE_INVERSE = "8e29aefdc340b6e8"
_FIRST_RELEASE_SOLVER = "be1d4c9ebd233a19"
_FIRST_RELEASE_MODELS = "79a0f6d82d1cf915bdc4e1b537c4a92339db219751fa6e9ab5a0b1af5edb555c"

_QUANTITIES: dict[str, type[Quantity[Any]]] = {"float": Number, "int": Integer, "str": Text, "bool": Flag}


class OwnModel(AnyModel):
    open_ended = True
    slow = True

    def __init__(self, file: Path, function: str) -> None:
        from study_lib.study.external.process import Worker

        # Only the file's name: a study that is moved keeps its case ids.
        super().__init__(f"{file.name}:{function}", "A user's own function.")
        self.file = file
        self.function = function
        worker = Worker(file, function, quiet=True)
        worker.stop()
        description = worker.description
        self.modules = _with_lazy_imports({file, *description.modules}, description.folders)
        """The user's files that make the model."""
        self.folders = [file.parent, *description.folders]
        for name, type_name, required, default in description.parameters:
            if name in RESERVED or name in CONSTANTS:
                raise StudyError(f"the parameter {quoted(name)} has a reserved name; rename it")
            self.input_quantities[name] = _QUANTITIES[type_name](
                f"a parameter of {function}",
                name=name,
                unit=ANY_UNIT if type_name in ("float", "int") else "",
                default=default,
                optional=not required,
            )

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        from study_lib.study.external.solving import OwnSolver

        return OwnSolver(self, timeout)

    def cost(self, cases: Cases) -> float:
        return 1e-4

    def fingerprint(self) -> str:
        return digest([file_hash(module) for module in self.modules])

    def earlier_fingerprints(self, *, inverse: bool) -> list[str]:
        parts = [_FIRST_RELEASE_INVERSE] if inverse else []
        parts += [*map(file_hash, self.modules), _FIRST_RELEASE_SOLVER]
        return [digest(parts), digest([*parts, _FIRST_RELEASE_MODELS])]

    def stored_as(self, attach: Callable[[Path, Path], str]) -> dict[str, Any]:
        # Modules found by PYTHONPATH or an installation are found that way again.
        modules = [module for module in self.modules if any(map(module.is_relative_to, self.folders))]
        top = Path(os.path.commonpath([module.parent for module in modules]))
        copies = {module: attach(module, top) for module in modules}
        return {"model": f"{copies[self.file]}:{self.function}"}


def _with_lazy_imports(modules: set[Path], folders: list[Path]) -> list[Path]:
    """An import inside a function has not run yet, and is found by reading the source."""
    waiting = set(modules)
    while waiting:
        found = {file for module in waiting for folder in folders for file in imported_files(module, folder)}
        waiting = {file for file in found - modules if not file.is_relative_to(PACKAGE)}
        modules = modules | waiting
    return sorted(modules)


def any_model(name: str, folder: Path) -> AnyModel:
    """A built-in model, or `FILE.py:FUNCTION` with the path taken from `folder`."""
    if not isinstance(name, str):
        raise StudyError("the model is not text; give a built-in model's name, or 'FILE.py:FUNCTION'")
    file, colon, function = name.rpartition(":")
    if not colon and not name.endswith(".py"):
        return find_model(name)
    if not file.strip().endswith(".py") or not function.strip().isidentifier():
        raise StudyError(f"{quoted(name)} names no function; write an own model as FILE.py:FUNCTION")
    return OwnModel(named_file(file.strip(), folder), function.strip())
