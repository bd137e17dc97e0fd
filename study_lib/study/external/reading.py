"""Reading `model` and `files`: a built-in model, a user's function, or a user's program."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal

from pydantic import Field, Tag

from study_lib._errors import StudyError, quoted
from study_lib.data.quantities import RESERVED, Quantity
from study_lib.data.units import ANY_UNIT, base_unit, has_usual_unit
from study_lib.modelling.interface import AnyModel
from study_lib.models import find_model
from study_lib.study.config.document import Place
from study_lib.study.external.model import Function
from study_lib.study.external.program import SCRATCH, Output, Program, Template, program_text
from study_lib.study.files import named_file
from study_lib.study.strict_keys import ANY_CASE, ONE_IS_A_LIST, Filled, Keys, Scalar, either


class OutputKeys(Keys):
    file: Scalar | None = Field(None, description="In the case's folder; by default the standard output.")
    pattern: Scalar = Field(description="A regular expression. Its group, in the last match, is the value.")
    unit: Scalar | None = Field(None, description="The unit in which the program writes it.")
    type: Annotated[Literal["number", "text"], ANY_CASE] | None = Field(
        None, description="If it has no unit."
    )


class ProgramKeys(Keys):
    """A program, run in a fresh folder for each case."""

    command: Filled[Scalar] = Field(description="The program and its arguments. No shell reads them.")
    templates: dict[str, Scalar] = Field({}, description="Each file to write, and its template.")
    outputs: dict[str, OutputKeys] = Field(min_length=1)


ModelValue = Annotated[
    Annotated[str, Tag("<scalar>")] | Annotated[ProgramKeys, Tag("<mapping>")],
    either("a built-in model, FILE.py:FUNCTION, or a mapping with command and outputs"),
]
FileList = Annotated[
    Annotated[list[Scalar], Tag("<list>")] | Annotated[dict[str, Scalar], Tag("<mapping>")],
    either("a list of paths or globs"),
    ONE_IS_A_LIST,
]


def any_model(name: str, folder: Path, files: Sequence[Path] = ()) -> AnyModel:
    """A built-in model, or `FILE.py:FUNCTION` with the path taken from `folder`."""
    if not isinstance(name, str):
        raise StudyError("the model is not text; give a built-in model's name, or 'FILE.py:FUNCTION'")
    file, colon, function = name.rpartition(":")
    if not colon and not name.endswith(".py"):
        return find_model(name)
    if not file.strip().endswith(".py") or not function.strip().isidentifier():
        raise StudyError(f"{quoted(name)} names no function; write an own model as FILE.py:FUNCTION")
    return Function(named_file(file.strip(), folder), function.strip(), files)


def read_model(value: ModelValue, files: FileList, place: Place) -> AnyModel | None:
    """`place` is that of the mapping which has the two keys. None after an error, which is noted there."""
    named: dict[str, Path] = {}
    for key, typed in files.items() if isinstance(files, dict) else enumerate(files):
        folder = (place / "files" / key).folder.resolve()
        with (place / "files" / key).catching("files"):
            if isinstance(key, str):
                named[_inside(key)] = named_file(typed, folder)
                continue
            for file in _matching(typed, folder, {place.document.file.resolve(), *place.document.included}):
                name = _path_in_a_case(file, folder) if isinstance(value, ProgramKeys) else str(file)
                if named.setdefault(name, file) != file:
                    raise StudyError(f"two files would be copied to {name}; write NAME: PATH for each")
    folder = (place / "model").folder.resolve()
    with (place / "model").catching("model"):
        if isinstance(value, ProgramKeys):
            return _program(value, named, folder, place / "model")
        model = any_model(value, folder, list(named.values()))
        if files and not model.slow:
            (place / "files").notice("files is not used: it applies to own models only")
        for name, quantity in model.input_quantities.items():
            if quantity.unit == ANY_UNIT and has_usual_unit(f"1 {quantity.meaning}"):
                (place / "model").notice(f"{quoted(quantity.meaning)} is no unit, so {name} is in base units")
        return model
    return None


def _matching(typed: str, folder: Path, configs: set[Path]) -> list[Path]:
    pattern = os.path.expanduser(typed.replace("\\", "/"))
    if os.path.isfile(folder / pattern):
        return [Path(os.path.abspath(folder / pattern))]
    if os.path.isdir(folder / pattern):
        pattern = f"{glob.escape(pattern)}/**"
    elif not re.search(r"[*?[]", pattern):
        return [named_file(typed, folder)]
    found = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    matches = [Path(os.path.abspath(folder / path)) for path in found]
    # What a run writes must not change the fingerprint, nor must an edit to the grid.
    written = {
        parent
        for parent in {parent for file in matches for parent in file.parents} - {folder, *folder.parents}
        if parent.name == "__pycache__"
        or (parent / SCRATCH).exists()
        or ((parent / "manifest.json").exists() and (parent / "study.yaml").exists())
    }
    files = [f for f in matches if f.is_file() and written.isdisjoint(f.parents) and f not in configs]
    if not files:
        raise StudyError(f"{quoted(typed)} matches no file; give a path or a glob from the config's folder")
    return files


def _path_in_a_case(file: Path, folder: Path) -> str:
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name


def _inside(name: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or not path.parts or "\0" in name or "{{" in name:
        raise StudyError(f"{quoted(name)} is no file in the case's folder; give a name such as deck.inp")
    return str(path)


def _program(keys: ProgramKeys, files: dict[str, Path], folder: Path, place: Place) -> Program | None:
    inputs: dict[str, Quantity[Any]] = {}
    templates, command, outputs = {}, [], []
    for name, typed in keys.templates.items():
        with (place / "templates" / name).catching("templates"):
            file = named_file(typed, (place / "templates" / name).folder)
            text = program_text(file.read_bytes(), "surrogateescape")
            templates[_inside(name)] = file, Template(text, inputs, file)
    if len(templates) < len(keys.templates):
        return None
    files = {name: file for name, file in files.items() if name not in templates}
    program, *arguments = keys.command
    if "{{" in program:
        raise StudyError("the program's name holds a placeholder; give each program a sweep of its own")
    path = Path(os.path.expanduser(program))
    if os.path.dirname(program) and not path.is_absolute() and path.as_posix() not in files | templates:
        file = named_file(program, folder)
        program = f"./{_path_in_a_case(file, folder)}"
        files[program[2:]] = file
    words = [os.path.expanduser(program), *arguments]
    for index, word in enumerate(words):
        with (place / "command" / index).catching("command"):
            command.append(Template(word, inputs))
    for name, output in keys.outputs.items():
        with (place / "outputs" / name).catching(name):
            outputs.append(_output(name, output, inputs, files))
    if len(command) < len(words) or len(outputs) < len(keys.outputs):
        return None
    known = {*files, *templates, *(output.file for output in outputs)}
    for word in arguments:
        if os.path.isfile(folder / word) and Path(word).as_posix() not in known:
            (place / "command").notice(f"{word} is neither copied nor watched; list it under files")
    stored = keys.model_dump(exclude_none=True) | {"command": words}
    return Program(stored, inputs, command, templates, files, outputs)


def _output(name: str, keys: OutputKeys, inputs: dict[str, Quantity[Any]], files: dict[str, Path]) -> Output:
    if name in inputs or (name in RESERVED and name != "regime"):
        raise StudyError("an output cannot have the name of an input, or a reserved one; rename it")
    try:
        if re.compile(keys.pattern).groups > 1:
            raise StudyError("the pattern has several groups; keep the value's, and write (?:...) for others")
    except re.error as error:
        raise StudyError(f"the pattern is no regular expression: {error}") from None
    file = _inside(keys.file) if keys.file else None
    if file in files:
        raise StudyError(f"{file} is in files too, and that old copy could pass for a result; leave it out")
    kind = keys.type or ("text" if name == "regime" else None if keys.unit is None else "number")
    if keys.unit and kind == "text":
        raise StudyError("text has no unit; remove it")
    base_unit(keys.unit or "")  # Refuses an unknown one.
    return Output(name, file, keys.pattern, keys.unit, kind)
