"""Cases given directly, as `strutlab solve` and `study_lib.solve` take them: no config and no files."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from study_lib._errors import StudyError, quoted, suggest
from study_lib.models import find_model
from study_lib.models._columns import Column, choose, is_null
from study_lib.models._declaration import Model
from study_lib.models._quantities import Quantity, Text
from study_lib.models._screening import Verdicts, with_default
from study_lib.models._solving import BATCH_SIZE, solve_batch
from study_lib.study.fields import Field, result_fields
from study_lib.study.identity import Ids, case_ids

_LABEL = Text("free text", name="label", optional=True)


class DirectCases:
    def __init__(self, model: str, names: list[str]) -> None:
        self.model: Model = find_model(model)
        self.quantities: dict[str, Quantity[Any]] = {"label": _LABEL, **self.model.input_quantities}
        faults = [
            f"{quoted(name)} is no input of {model}; {suggest(name, self.model.input_quantities)}"
            for name in names
            if name not in self.quantities
        ]
        if faults:
            raise StudyError("\n".join(faults))

    def solve(
        self, given: Mapping[str, Column], size: int
    ) -> Iterator[tuple[dict[str, Field], Ids, dict[str, Column]]]:
        inputs = self.model.input_quantities
        fields = result_fields(self.model, [Field.of(_LABEL)] if "label" in given else [])
        for start in range(0, max(size, 1), BATCH_SIZE):
            count = min(BATCH_SIZE, size - start)
            rows = {name: column[start : start + count] for name, column in given.items()}
            filled = {name: with_default(q, rows.get(name), count) for name, q in inputs.items()}
            ids = case_ids(self.model.name, filled, {n: q.default for n, q in inputs.items()}, count)
            results = solve_batch(self.model, filled, Verdicts(count)).columns
            for name in results.keys() & filled.keys():
                results[name] = choose(is_null(filled[name]), results[name], filled[name])
            yield fields, ids, rows | filled | results
