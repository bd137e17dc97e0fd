"""A model declared by the signature of a user's function."""

from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, quoted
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
        for name, type_name, required, default in worker.parameters:
            if name in RESERVED or name in CONSTANTS:
                raise StudyError(f"the parameter {quoted(name)} has a reserved name; rename it")
            self.input_quantities[name] = _QUANTITIES[type_name](
                f"a parameter of {function}",
                name=name,
                unit=ANY_UNIT if type_name in ("float", "int") else "",
                default=default,
                optional=not required,
            )


def any_model(name: str, folder: Path) -> Model:
    """A built-in model, or `FILE.py:FUNCTION` with the path taken from `folder`."""
    file, colon, function = name.rpartition(":")
    if not colon and not name.endswith(".py"):
        return find_model(name)
    if not file.strip().endswith(".py") or not function.strip().isidentifier():
        raise StudyError(f"{quoted(name)} names no function; write an own model as FILE.py:FUNCTION")
    return OwnModel(named_file(file.strip(), folder), function.strip())
