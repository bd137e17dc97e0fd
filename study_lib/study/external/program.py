"""An outside program as a model: templates filled in a fresh folder, and outputs read from what it writes."""

import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from study_lib._errors import StudyError, quoted
from study_lib._fingerprints import data_hash, digest
from study_lib.data.identity import case_ids
from study_lib.data.quantities import Number, Quantity, Text
from study_lib.data.units import ANY_UNIT, base_unit, conversion, parse_quantity, rescaled
from study_lib.modelling.interface import AnyModel, Cases, Solver
from study_lib.study.external.model import CaseSolver, case_values, check_input_name
from study_lib.study.external.processes import TICK, Outcome, ProcessGroup, ending, timed_out

FAILED_CASES = "failed"
SCRATCH = ".work"
_PRINTED, _ERRORS = "strutlab-stdout.txt", "strutlab-stderr.txt"
_LARGEST_OUTPUT = 200_000_000
_SECONDS_FOR_CHILDREN = 2
_PACKAGES = {"ccx": " (CalculiX is calculix-ccx in Debian and Ubuntu, and calculix in conda-forge)"}

_FILTER = r"""\|\s*(in|format)\s*\(\s*["']([^"'\n]*)["']\s*\)\s*"""
_PLACEHOLDER = re.compile(
    rf"""\{{\{{(?!\{{)(?:\s*(?:["'](\{{\{{)["']\s*|([^\W\d]\w*)\s*((?:{_FILTER})*))\}}\}})?"""
)
# Fortran writes 1.5D+03, and drops the letter before an exponent of three digits.
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[edq]([+-]?[0-9]+)|([+-][0-9]{3}))?", re.I)
_BROKEN_NUMBER = re.compile(r"[+-]?(nanq?(\(\w*\))?|inf(inity)?|\*+|1\.#\w+|[0-9]+,[0-9e+-]+)?", re.I)


_Field = tuple[str, tuple[float, float] | None, str]
"""A placeholder's input, the factor and offset to its unit, and its format."""


class Template:
    """Text with placeholders. It adds the inputs that they name to `inputs`."""

    def __init__(self, text: str, inputs: dict[str, Quantity[Any]], file: Path | None = None) -> None:
        self._pieces: list[str | _Field] = []
        end = 0
        for match in _PLACEHOLDER.finditer(text):
            self._pieces.append(text[end : match.start()])
            end = match.end()
            try:
                self._pieces.append(match[1] or self._field(match, inputs))
            except (StudyError, ValueError) as error:
                line = text.count("\n", 0, match.start()) + 1
                raise StudyError(f"{file}:{line}: {error}" if file else str(error)) from None
        self._pieces.append(text[end:])

    @staticmethod
    def _field(match: re.Match[str], inputs: dict[str, Quantity[Any]]) -> _Field:
        name, filters = match[2], re.findall(_FILTER, match[3] or "")
        if not name or [kind for kind, _ in filters] not in ([], ["in"], ["format"], ["in", "format"]):
            raise StudyError(
                f"{quoted(match.string[match.start() :][:100].splitlines()[0])} is no placeholder; write "
                '{{ name }} or {{ name | in("m") | format(".12g") }}, or {{ "{{" }} for the braces themselves'
            )
        check_input_name(name)
        unit, layout = dict(filters).get("in"), dict(filters).get("format", "")
        if not re.fullmatch(r"(.?[<>=^])?[-+ ]?z?#?[0-9]{0,4}[,_]?(\.[0-9]{1,3})?[deEfFgGs%]?", layout):
            raise StudyError(f"{quoted(layout)} is no format; write one like .12g, 10.3f, 5d or >8")
        known = inputs.setdefault(name, Number("a placeholder", name=name, unit=ANY_UNIT, untyped=True))
        if layout.endswith("s"):
            inputs[name] = Text(known.meaning, name=name)
        elif unit is not None or layout.endswith(tuple("deEfFgG%")):
            stored = base_unit(unit) if unit is not None and known.unit == ANY_UNIT else known.unit
            inputs[name] = Number(known.meaning, name=name, unit=stored)
        return name, None if unit is None else conversion(inputs[name].unit, unit), layout

    def filled(self, case: Mapping[str, Any]) -> str:
        return "".join(p if isinstance(p, str) else self._written(case[p[0]], *p) for p in self._pieces)

    @staticmethod
    def _written(value: Any, name: str, scale: tuple[float, float] | None, layout: str) -> str:
        if scale:
            value = rescaled(np.array([value]), *scale).item()
        # A program may refuse 12.0 for a count.
        whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e16
        if whole and ("." not in layout or layout.endswith("d")):
            value = int(value)
        try:
            return format(str(value).lower() if isinstance(value, bool) else value, layout)
        except ValueError:
            raise ValueError(f"{name} is {quoted(value)}, which the format {layout} cannot write") from None


def program_text(content: bytes, errors: str) -> str:
    """Any 8-bit encoding survives `surrogateescape` unchanged."""
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    return content.decode("utf-16", "replace") if wide else content.decode("utf-8-sig", errors)


@dataclass(frozen=True)
class Output:
    name: str
    file: str | None
    pattern: str
    unit: str | None
    kind: str | None
    """`number` or `text`; without one, whichever the program writes."""

    def read(self, text: str) -> float | str:
        last = None
        for last in re.finditer(self.pattern, text, re.MULTILINE):  # noqa: B007
            pass
        if last is None:
            source = self.file or "the standard output"
            raise StudyError(f"{self.name}: no match for '{self.pattern}' in {source}")
        found = last[last.re.groups] or ""
        number = _NUMBER.fullmatch(found.strip())
        if self.kind == "text" or not (self.kind or number or _BROKEN_NUMBER.fullmatch(found.strip())):
            return found
        value = float(f"{number[1]}e{number[2] or number[3] or 0}") if number else math.nan
        if not math.isfinite(value):
            raise StudyError(f"{self.name}: {quoted(found)} is not a finite number")
        return parse_quantity(f"{value!r} {self.unit}", ANY_UNIT) if self.unit else value


class Program(AnyModel):
    """`templates` and `files` are by their paths in a case's folder."""

    slow = True

    def __init__(
        self,
        keys: dict[str, Any],
        inputs: dict[str, Quantity[Any]],
        command: Sequence[Template],
        templates: Mapping[str, tuple[Path, Template]],
        files: Mapping[str, Path],
        outputs: Sequence[Output],
    ) -> None:
        self.program = keys["command"][0]
        super().__init__(Path(self.program).name, "Your own program.")
        self._keys, self.input_quantities = keys, inputs
        self.command, self.templates, self.files, self.outputs = command, templates, files, outputs
        self._copied = {**files, **{name: file for name, (file, _) in templates.items()}}
        self.is_copied = Path(self.program).as_posix() in self._copied
        for output in outputs:
            if output.kind:
                unit = "" if output.kind == "text" else base_unit(output.unit) if output.unit else ANY_UNIT
                quantity = Text if output.kind == "text" else Number
                self.output_quantities[output.name] = quantity("an output", name=output.name, unit=unit)
        self.open_ended = len(self.output_quantities) < len(outputs)

    @property
    def installed(self) -> str | None:
        return None if self.is_copied else shutil.which(self.program)

    @property
    def unavailable(self) -> str | None:
        if self.is_copied or self.installed:
            return None
        return (
            f"the program {quoted(self.program)} is not found; install it{_PACKAGES.get(self.name, '')} "
            "and put it on PATH, or list it under files"
        )

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        if missing := self.unavailable:
            raise StudyError(missing)
        return _ProgramSolver(self, timeout or math.inf, folder)

    def cost(self, cases: Cases) -> float:
        return 3e-3

    def fingerprint(self) -> str:
        installed = self.installed
        return digest(
            self._keys["command"],
            installed and data_hash(Path(installed)),
            sorted((name, name in self.files, data_hash(file)) for name, file in self._copied.items()),
            sorted(map(astuple, self.outputs)),
        )

    def stored_as(self, attach: Callable[[Path, Path], str]) -> dict[str, Any]:
        top = Path(os.path.commonpath([file.parent for file in self._copied.values()] or [Path()]))
        copies = {name: attach(file, top) for name, file in self._copied.items()}
        model = self._keys | {"templates": {name: copies.pop(name) for name in self.templates}}
        return {"model": model, "files": copies}


class _ProgramSolver(CaseSolver):
    def __init__(self, model: Program, timeout: float, results: Path | None) -> None:
        super().__init__(model, [output.name for output in model.outputs])
        self._program, self._timeout = model, timeout
        self._installed, self._fingerprint = model.installed, model.fingerprint()
        self._kept = results.absolute() / FAILED_CASES if results else None
        if results:
            (results / SCRATCH).mkdir(parents=True, exist_ok=True)
        self._scratch = Path(
            tempfile.mkdtemp(prefix="strutlab-", dir=results and results.absolute() / SCRATCH)
        )
        self._group = ProcessGroup()
        # `Popen.wait` with a time limit polls, which would double the time of a short program.
        self._waiter = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._group.close()
        self._waiter.shutdown()
        if self._kept or not os.listdir(self._scratch):
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _outcomes(self, cases: Cases, curves: Collection[str]) -> Iterator[Outcome | None]:
        model = self._program
        ids = case_ids(model.name, model.relevant(cases), dict.fromkeys(model.input_quantities), cases.size)
        for case_id, case in zip(ids.tolist(), case_values(model, cases), strict=True):
            try:
                command = [word.filled(case) for word in model.command]
                texts = {name: template.filled(case) for name, (_, template) in model.templates.items()}
            except ValueError as error:
                yield "invalid", str(error)
                continue
            folder = Path(tempfile.mkdtemp(dir=self._scratch))
            kept = (self._kept or self._scratch) / f"{case_id:016x}-{self._fingerprint[:6]}"
            shutil.rmtree(kept, ignore_errors=True)
            self._furnish(folder, texts)
            try:
                yield from self._run(command, folder)
                outcome: Outcome = "ok", self._read(folder)
                shutil.rmtree(folder, ignore_errors=True)
            except StudyError as error:
                self._group.end()
                self._keep(folder, kept)
                outcome = "failed", f"{error}; its folder is {kept}"
            yield outcome

    def _furnish(self, folder: Path, texts: Mapping[str, str]) -> None:
        model = self._program
        for name in filter(os.path.dirname, [*model.files, *texts]):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, file in model.files.items():
            shutil.copy(file, folder / name)
        for name, text in texts.items():
            (folder / name).write_bytes(text.encode(errors="surrogateescape"))
        if model.is_copied:
            (folder / model.program).chmod(0o755)

    def _run(self, command: list[str], folder: Path) -> Iterator[None]:
        name, deadline = self._program.name, time.monotonic() + self._timeout
        command[0] = os.path.abspath(self._installed or folder / command[0])
        with open(folder / _PRINTED, "wb", 0) as out, open(folder / _ERRORS, "wb", 0) as errors:
            try:
                process = self._group.start(
                    command, folder, stdin=subprocess.DEVNULL, stdout=out, stderr=errors
                )
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", error)
                raise StudyError(f"{name} cannot start: {reason} (a script needs a valid #! line)") from None
            exited, running = self._waiter.submit(process.wait), True
            while running:
                running = bool(wait([exited], TICK).not_done)
                if out.tell() + errors.tell() > _LARGEST_OUTPUT:
                    raise StudyError(f"{name} printed more than the limit of {_LARGEST_OUTPUT // 10**6} MB")
                if running and time.monotonic() > deadline:
                    raise StudyError(timed_out(self._timeout))
                yield None
        if process.returncode:
            said = (folder / _ERRORS).read_bytes()[-1000:] if (folder / _ERRORS).exists() else b""
            last = [quoted(line) for line in said.decode(errors="replace").strip().splitlines()[-1:]]
            raise StudyError(": ".join([f"{name} ended with {ending(process.returncode)}", *last]))
        # While anything runs on, the last match in a file may not be the final one.
        deadline = time.monotonic() + _SECONDS_FOR_CHILDREN
        while self._group.running():
            if time.monotonic() > deadline:
                raise StudyError(f"{name} ended but left a process running; have it wait for what it starts")
            time.sleep(0.01)

    def _read(self, folder: Path) -> dict[str, float | str]:
        texts: dict[str | None, str] = {}
        for name in dict.fromkeys(output.file for output in self._program.outputs):
            file = folder / (name or _PRINTED)
            if not file.is_file():
                raise StudyError(f"{self._program.name} did not write {name or _PRINTED}")
            if file.stat().st_size > _LARGEST_OUTPUT:
                raise StudyError(f"{name} is larger than the limit of {_LARGEST_OUTPUT // 10**6} MB")
            text = program_text(file.read_bytes(), "replace")
            texts[name] = text.replace("\r\n", "\n").replace("\r", "\n")
        return {output.name: output.read(texts[output.file]) for output in self._program.outputs}

    @staticmethod
    def _keep(folder: Path, kept: Path) -> None:
        for file in (folder / _PRINTED, folder / _ERRORS):
            if file.exists() and file.stat().st_size > _LARGEST_OUTPUT // 2:
                os.truncate(file, 1_000_000)
        kept.parent.mkdir(exist_ok=True)
        try:
            folder.rename(kept)
        except OSError:  # Another job has just kept the same case.
            shutil.rmtree(folder, ignore_errors=True)
