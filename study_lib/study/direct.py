"""Cases given directly, as `strutlab solve` and `study_lib.solve` take them: no config and no files."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.models._columns import Column, column_of, kind_of
from study_lib.models._quantities import Quantity, Text
from study_lib.models._solving import BATCH_SIZE, solve_batch
from study_lib.study.cases import Cases, joined, with_defaults
from study_lib.study.fields import Field, result_fields
from study_lib.study.identity import Ids, case_ids
from study_lib.study.own.model import OwnModel, any_model
from study_lib.study.units import QuantityError
from study_lib.study.values import read_value

_LABEL = Text("free text", name="label", optional=True)


@dataclass(frozen=True)
class Rows:
    fields: Mapping[str, Field]
    ids: Ids
    columns: Mapping[str, Column]


class DirectCases:
    def __init__(self, model: str, names: Collection[str]) -> None:
        self._model = any_model(model, Path.cwd())
        inputs = self._model.input_quantities
        self.quantities: dict[str, Quantity[Any]] = {"label": _LABEL, **inputs}
        faults = [
            f"{quoted(name)} is no input of {model}; {suggest(name, inputs)}"
            for name in names
            if name not in self.quantities
        ] or [
            f"{model} needs the input {quoted(name)} ({quantity.meaning}); give it a value"
            for name, quantity in inputs.items()
            if quantity.required and name not in names
        ]
        if faults:
            raise StudyError("\n".join(faults))

    def solve(self, given: Mapping[str, Column], size: int) -> Iterator[Rows]:
        """In batches, all with the same fields."""
        model = self._model
        labels = [Field.of(_LABEL)] if "label" in given.keys() - model.input_quantities.keys() else []
        defaults = {name: quantity.default for name, quantity in model.input_quantities.items()}
        step = max(size, 1) if isinstance(model, OwnModel) else BATCH_SIZE
        for start in range(0, max(size, 1), step):
            count = min(step, size - start)
            rows = {name: column[start : start + count] for name, column in given.items()}
            cases = Cases(count, with_defaults(model, rows, count))
            results, outputs = self._results(cases)
            yield Rows(
                result_fields(model, labels, outputs),
                case_ids(model.name, {name: cases.columns[name] for name in defaults}, defaults, count),
                joined(model, cases, results, [field.name for field in labels]),
            )

    def _results(self, cases: Cases) -> tuple[dict[str, Column], list[Field]]:
        """The results, and the outputs that an own model turned out to have."""
        if not isinstance(self._model, OwnModel):
            return solve_batch(self._model, cases.columns, cases.verdicts()).columns, []
        from study_lib.study.own.solving import OwnSolver

        with closing(OwnSolver(self._model)) as solver:
            results = solver.solve(cases).columns
        outputs = [name for name in results if name not in ("status", "message")]
        return results, [Field(name, kind_of(results[name])) for name in outputs]


def solve_typed(model: str, texts: Mapping[str, str]) -> Rows:
    """One case from the command line. An empty value takes the default."""
    cases = DirectCases(model, texts)
    given, faults = {}, []
    for name, text in texts.items():
        quantity = cases.quantities[name]
        try:
            given[name] = column_of(
                [read_value(quantity, None if text in ("", "null") else text)], quantity.kind
            )
        except QuantityError as fault:
            faults.append(f"{name}: {fault}")
    if faults:
        raise StudyError("\n".join(faults))
    return next(cases.solve(given, 1))
