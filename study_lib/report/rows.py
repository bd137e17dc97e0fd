"""The result rows that one report works on. Only the columns that it asks for are read."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from study_lib._errors import StudyError, quoted
from study_lib.data.arrow import from_arrow, from_numpy
from study_lib.data.columns import Column, Integers, Labels, Mask, concatenate, constant
from study_lib.data.fields import Field
from study_lib.data.units import conversion_factor
from study_lib.report.context import ReportContext
from study_lib.report.display import Display
from study_lib.report.numbers import counted
from study_lib.report.words import listed
from study_lib.study.report_specs.specs import Report
from study_lib.study.report_specs.stacking import Stack


class Rows:
    """`frame` has numbers as floats, all else as categories, and is indexed by place in the stack."""

    def __init__(self, spec: Report, context: ReportContext) -> None:
        self.context = context
        self._labels = spec.labels()
        self.stack = Stack({sweep: context.sweeps[sweep].outline for sweep in spec.sweeps})
        self._sizes = [pq.read_metadata(context.sweeps[sweep].rows).num_rows for sweep in spec.sweeps]
        names = [name for _, name in spec.mentions(*spec.column_keys)]
        self.frame = self.fetch([*names, "status"], self._chosen(spec.where))
        if self.frame.empty:
            raise StudyError("the sweep has no cases; look at its `exclude`")
        self.notes = [] if spec.where is None else [f"Only cases where {spec.where}."]
        """Sentences for the reader, on what the report leaves out."""

    def display(self, name: str) -> Display:
        return Display.of(self.stack.fields[name], self.context.units).named(self._labels.get(name))

    def phrase(self, key: Mapping[str, Any], *, brief: bool = False) -> str:
        """A group's values in words. A null is passed over: it belongs to another sweep of the stack."""
        given = {name: value for name, value in key.items() if pd.notna(value)} or key
        return ", ".join(
            self.display(name).phrase(value, brief=brief, first=place == 0)
            for place, (name, value) in enumerate(given.items())
        )

    def fetch(self, names: Iterable[str], places: Integers | None = None) -> pd.DataFrame:
        """Further columns, of all rows or of those at the given rising places."""
        index = pd.RangeIndex(sum(self._sizes)) if places is None else pd.Index(places)
        columns = {name: for_pandas(self._column(name, places)) for name in dict.fromkeys(names)}
        return pd.DataFrame(columns, index=index, copy=False)

    def usable(self, *names: str) -> Mask:
        """The rows that are `ok` and have all these columns. The rest are accounted for in `notes`."""
        complete = self.frame[list(set(names))].notna().all(axis=1).to_numpy()
        return self.accounted(complete, listed([f"'{name}'" for name in names]))

    def accounted(self, complete: Mask, needed: str, *, allow_null: bool = False) -> Mask:
        """The same for any test of completeness. With `allow_null`, it is enough that some case is `ok`."""
        status = self.frame["status"]
        solved = (status == "ok").to_numpy()
        counts = {
            "invalid": int((status == "invalid").sum()),
            "failed": int((status == "failed").sum()),
            "with a null value": int((solved & ~complete).sum()),
        }
        reasons = listed([f"{count:,} {reason}" for reason, count in counts.items() if count])
        total, used = counted(len(status), "case"), solved & complete
        if not (solved if allow_null else used).any():
            raise StudyError(
                f"there is nothing to show: no case is ok and has {needed} ({total}: {reasons}); "
                "see the results' `message` column, or choose another column"
            )
        self.notes.append(f"Left out of {total}: {reasons}." if reasons else f"{total}, none left out.")
        return used

    def _chosen(self, where: str | None) -> Integers | None:
        if where is None:
            return None
        condition = self.stack.condition(where)
        columns = {name: self._column(name, None) for name in condition.names}
        places = np.flatnonzero(condition.holds(columns, sum(self._sizes)))
        if not len(places):
            raise StudyError(
                f"no case meets {quoted(where)}; widen `where`, whose numbers are in the model's units"
            )
        return places

    def _column(self, name: str, places: Integers | None) -> Column:
        pieces, start = [], 0
        for sweep, size in zip(self.stack.outlines, self._sizes, strict=True):
            rows = None if places is None else places[(places >= start) & (places < start + size)] - start
            count = size if rows is None else len(rows)
            if name == "sweep":
                pieces.append(constant(sweep, count))
            elif name in self.stack.parts[sweep] and count:
                path = self.context.sweeps[sweep].rows
                pieces.append(read_column(path, self.stack.parts[sweep][name], self.stack.fields, rows))
            else:
                pieces.append(constant(None, count, self.stack.fields[name].kind))
            start += size
        return concatenate(pieces)


def read_column(path: Path, field: Field, stacked: Mapping[str, Field], rows: Integers | None) -> Column:
    """In the unit that the column has in the stack."""
    repetitive = field.kind == "text" and field.name != "case_id"
    with pq.ParquetFile(path, read_dictionary=[field.name] if repetitive else None) as file:
        array = file.read([field.name]).column(field.name)
    column = from_arrow(array if rows is None else array.take(from_numpy(rows)))
    unit = stacked[field.name].unit
    return column if field.unit in ("", unit) else np.asarray(column) * conversion_factor(field.unit, unit)


def for_pandas(column: Column) -> pd.Categorical | np.ndarray:
    if isinstance(column, Labels):
        return pd.Categorical.from_codes(column.codes, pd.Index(column.options, dtype=object))
    if column.dtype == np.int8:
        return pd.Categorical.from_codes(column, pd.Index(["false", "true"], dtype=object))
    return column
