"""The built-in models, a folder for each family. Each file without a leading underscore declares one."""

from importlib import import_module
from pathlib import Path

from study_lib._errors import StudyError, quoted, suggest
from study_lib.modelling import Model

_FOLDER = Path(__file__).parent
_MODULES = {
    file.stem: ".".join(file.relative_to(_FOLDER).with_suffix("").parts)
    for file in _FOLDER.rglob("[a-z]*.py")
}


def model_names() -> list[str]:
    return sorted(_MODULES)


def find_model(name: str) -> Model:
    if name.lower() not in _MODULES:
        raise StudyError(f"unknown model {quoted(name)}; {suggest(name, model_names())}")
    return import_module(f"{__name__}.{_MODULES[name.lower()]}").model
