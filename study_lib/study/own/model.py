"""A model declared by the signature of a user's function."""

from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, quoted
from study_lib._sources import PACKAGE, imported_files
from study_lib.models import find_model
from study_lib.models._declaration import Model
from study_lib.models._quantities import Flag, Integer, Number, Quantity, Text
from study_lib.study.expressions import CONSTANTS
from study_lib.study.fields import RESERVED
from study_lib.study.files import named_file
from study_lib.study.units import ANY_UNIT

_QUANTITIES: dict[str, type[Quantity[Any]]] = {"float": Number, "int": Integer, "str": Text, "bool": Flag}


class OwnModel(Model):
    def __init__(self, file: Path, function: str) -> None:
        from study_lib.study.own.process import Worker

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


def _with_lazy_imports(modules: set[Path], folders: list[Path]) -> list[Path]:
    """An import inside a function has not run yet, and is found by reading the source."""
    waiting = set(modules)
    while waiting:
        found = {file for module in waiting for folder in folders for file in imported_files(module, folder)}
        waiting = {file for file in found - modules if not file.is_relative_to(PACKAGE)}
        modules = modules | waiting
    return sorted(modules)


def any_model(name: str, folder: Path) -> Model:
    """A built-in model, or `FILE.py:FUNCTION` with the path taken from `folder`."""
    if not isinstance(name, str):
        raise StudyError("the model is not text; give a built-in model's name, or 'FILE.py:FUNCTION'")
    file, colon, function = name.rpartition(":")
    if not colon and not name.endswith(".py"):
        return find_model(name)
    if not file.strip().endswith(".py") or not function.strip().isidentifier():
        raise StudyError(f"{quoted(name)} names no function; write an own model as FILE.py:FUNCTION")
    return OwnModel(named_file(file.strip(), folder), function.strip())
