"""The built-in models. Each file without a leading underscore declares one, as `model`."""

from importlib import import_module
from pathlib import Path

from study_lib._errors import StudyError, quoted, suggest
from study_lib.models._declaration import Model


def model_names() -> list[str]:
    return sorted(file.stem for file in Path(__file__).parent.glob("[a-z]*.py"))


def find_model(name: str) -> Model:
    known = model_names()
    if name.lower() not in known:
        raise StudyError(f"unknown model {quoted(name)}; {suggest(name, known)}")
    model: Model = import_module(f"{__name__}.{name.lower()}").model
    return model
