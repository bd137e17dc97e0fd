"""The result rows that one report works on, and their groups. Only the columns that it asks for are read."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from study_lib._errors import StudyError, counted, quoted
from study_lib.analysis.per import ROWS_BEYOND_A_QUANTILE, supports_quantile
from study_lib.data.arrow import from_arrow, from_numpy
from study_lib.data.columns import Column, Integers, Labels, Mask, as_floats, concatenate, constant, scalars
from study_lib.data.fields import Field
from study_lib.data.units import convert, round_significant
from study_lib.modelling.interface import Cases
from study_lib.models import find_model, model_names
from study_lib.report.context import ReportContext
from study_lib.report.display import Display, listed
from study_lib.study.report_specs.specs import Axis, Report
from study_lib.study.report_specs.stacking import Stack, name_of

_ROUND_OFF = 1e-12


class Rows:
    """`frame` has numbers as floats, all else as categories, and is indexed by place in the stack."""

    def __init__(self, spec: Report, context: ReportContext) -> None:
        self.context = context
        axes = [axis for _, axis in spec.entries(*spec.column_keys) if isinstance(axis, Axis)]
        labels = {axis.name: axis.label for axis in axes if axis.label}
        # A label that several columns share is that of their axis, and would not tell them apart.
        self._labels = {name: own for name, own in labels.items() if [*labels.values()].count(own) == 1}
        self.stack = Stack({sweep: context.sweeps[sweep].outline for sweep in spec.sweeps})
        self._sizes = [pq.read_metadata(context.sweeps[sweep].rows).num_rows for sweep in spec.sweeps]
        names = [name for _, name in spec.mentions(*spec.column_keys)]
        self.frame = self.fetch([*names, "status"], None if spec.where is None else self._meeting(spec.where))
        if self.frame.empty:
            raise StudyError("the sweep has no cases; look at its `exclude`")
        self.notes = [] if spec.where is None else [f"Only cases where {spec.where}."]
        """Sentences for the reader, on what the report leaves out."""
        self.notices: list[str] = []
        """Those of them that a run prints too."""
        self.style = spec.style.over(context.presentation.style)

    def warn(self, text: str) -> None:
        if text not in self.notices:
            self.notes.append(text)
            self.notices.append(text)

    def display(self, name: str) -> Display:
        return Display.of(self.stack.fields[name], self.context).named(self._labels.get(name))

    def phrase(self, key: Mapping[str, Any], *, brief: bool = False) -> str:
        """A group's values in words. A null is passed over: it belongs to another sweep of the stack."""
        given = {name: value for name, value in key.items() if pd.notna(value)} or key
        return ", ".join(
            self.display(name).phrase(value, brief=brief, first=place == 0)
            for place, (name, value) in enumerate(given.items())
        )

    def fetch(self, names: Iterable[str], places: Integers | pd.Index | None) -> pd.DataFrame:
        """Further columns, of all rows or of those at the given rising places."""
        rows = None if places is None else np.asarray(places)
        columns = {name: _for_pandas(self._column(name, rows)) for name in dict.fromkeys(names)}
        return pd.DataFrame(columns, index=rows, copy=False)

    def without_ignored(self, cases: pd.DataFrame) -> pd.DataFrame:
        """Fetched columns, with a null for each input that a case's model ignores."""
        for sweep, own in self.fetch(["sweep"], cases.index).groupby("sweep", observed=True):
            if (named := self.stack.outlines[str(sweep)].model) in model_names():
                model, places = find_model(named), own.index.to_numpy()
                given = Cases(len(own), {name: self._column(name, places) for name in model.input_quantities})
                for name in model.input_quantities.keys() & set(cases):
                    cases[name] = cases[name].mask(cases.index.isin(places[~model.uses(name, given)]))
        return cases

    def usable(self, *names: str) -> Mask:
        """The rows that are `ok` and have all these columns. The rest are accounted for in `notes`."""
        complete = self.frame[list(set(names))].notna().all(axis=1).to_numpy()
        return self.accounted(complete, listed([f"'{name}'" for name in names]))

    def accounted(self, complete: Mask, needed: str, *, allow_null: bool = False) -> Mask:
        """The same for any test of completeness. With `allow_null`, it is enough that some case is `ok`."""
        solved = (self.frame["status"] == "ok").to_numpy()
        reasons = self.lacking(complete)
        total, used = counted(len(solved), "case"), solved & complete
        if not (solved if allow_null else used).any():
            raise StudyError(
                f"there is nothing to show: no case is ok and has {needed} ({total}: {reasons}); "
                "see the results' `message` column, or choose another column"
            )
        self.notes.append(f"Left out of {total}: {reasons}." if reasons else f"{total}, none left out.")
        return used

    def lacking(self, complete: Mask, null: str = "with a null value") -> str:
        """How many cases are invalid, failed or not complete, in words."""
        status = self.frame["status"]
        cases = {
            "invalid": status == "invalid",
            "failed": status == "failed",
            null: (status == "ok") & ~complete,
        }
        return listed([f"{own.sum():,} {reason}" for reason, own in cases.items() if own.any()])

    def _meeting(self, where: str) -> Integers:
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
    return column if field.unit in ("", unit) else convert(as_floats(column), field.unit, unit)


def _for_pandas(column: Column) -> pd.Categorical | np.ndarray:
    if isinstance(column, Labels):
        return categories(column.codes, column.options)
    if column.dtype == np.int64:
        # As floats, two long whole numbers could become one.
        return categories(*pd.factorize(np.array(scalars(column), object), sort=True)).as_ordered()
    return categories(column, ["false", "true"]) if column.dtype == np.int8 else column


def categories(codes: Any, values: Iterable[Any]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(values, dtype=object))


def differing(frame: pd.DataFrame) -> list[str]:
    """The columns that hold more than one value; null counts as one."""
    return [str(name) for name in frame if frame[name].nunique(dropna=False) > 1]


class Groups:
    """Numbers rise and text keeps the config's order; `as_given` keeps that for numbers too.

    Null is a value like any other. With no names, all rows are one group.
    """

    def __init__(self, frame: pd.DataFrame, names: Sequence[str], *, as_given: bool = False) -> None:
        self.names = list(dict.fromkeys(names))
        self.codes: Integers = np.zeros(len(frame), np.int64)
        for name in self.names:
            real = frame[name].dtype == float
            # One number reached by two routes is one key.
            column = round_significant(frame[name].to_numpy(), 13) if real else frame[name]
            ranks, values = pd.factorize(column, sort=real and not as_given, use_na_sentinel=False)
            if as_given:
                ranks = pd.factorize(self.codes * len(values) + ranks)[0]
            self.codes = pd.factorize(self.codes * (ranks.max(initial=0) + 1) + ranks, sort=True)[0]
        self.first = np.unique(self.codes, return_index=True)[1]
        self.keys = frame[self.names].iloc[self.first].reset_index(drop=True)

    def __len__(self) -> int:
        return len(self.first)

    def key(self, group: int) -> dict[str, Any]:
        return {name: self.keys[name].iloc[group] for name in self.names}

    def matching(self, group: int) -> Integers:
        """The groups that have all the values of this one, in which a null stands for any value."""
        known = [name for name, value in self.key(group).items() if pd.notna(value)]
        codes = np.arange(len(self)) if known == self.names else Groups(self.keys, known).codes
        return np.flatnonzero(codes == codes[group])

    def members(self) -> list[Integers]:
        """The row numbers in each group."""
        return np.split(np.argsort(self.codes, kind="stable"), np.cumsum(np.bincount(self.codes))[:-1])


def statistic_of(values: pd.Series, groups: Groups, statistic: str, rows: Rows) -> pd.Series:
    """Nulls are skipped. The standard deviation is that of a sample, and percentiles interpolate."""
    grouped = (values if statistic in ("count", "min", "max") else values.astype(float)).groupby(groups.codes)
    if statistic == "cov":
        return grouped.std() / grouped.mean().abs().replace(0, np.nan)
    if not statistic.startswith("p"):
        return grouped.agg("std" if statistic == "sd" else statistic)
    share, counts, sizes = float(statistic[1:]) / 100, grouped.count(), grouped.size()
    # A lone case beside samples, such as a design curve's, is no sample.
    weak = counts[(counts > 0) & ~supports_quantile(counts, share) & (sizes >= min(2, sizes.max()))]
    if len(weak):
        remedy = "use `min` or `max`"
        if tail := min(share, 1 - share):
            remedy = f"that takes {math.ceil(ROWS_BEYOND_A_QUANTILE / tail - 1e-6):,}"
        rows.warn(
            f"The percentile {statistic} of {rows.display(str(values.name)).label} is unreliable in "
            f"{len(weak):,} of {counted(len(groups), 'group')}, with as few as "
            f"{counted(weak.min(), 'case')}: {ROWS_BEYOND_A_QUANTILE} should lie beyond it; {remedy}."
        )
    return grouped.quantile(share)


def only_value(values: pd.Series, groups: Groups, rows: Rows, remedy: str) -> pd.Series:
    """The one value of each group, nulls aside; a group with two is an error.

    `remedy` has `{}` for the name of the input that varies.
    """
    filled = np.flatnonzero(values.notna())
    witness = np.full(len(groups), len(values) - 1)
    np.minimum.at(witness, groups.codes[filled], filled)
    comparable = values.to_numpy() if values.dtype == float else values.cat.codes.to_numpy()
    partners = witness[groups.codes[filled]]
    clashes = np.flatnonzero(~np.isclose(comparable[filled], comparable[partners], _ROUND_OFF, 0))
    if len(clashes):
        pair = np.array([partners[clashes[0]], filled[clashes[0]]])
        group = groups.codes[pair[0]]
        varying = _varying(rows, values.index[pair], values.index[groups.codes == group])
        place = ", ".join(f"{name} = {_typed(value)}" for name, value in groups.key(group).items())
        names = listed([f"'{name}'" for name in varying[:5]])
        both = listed([*map(_typed, values.iloc[pair])])
        raise StudyError(
            f"cases with different values of '{values.name}' ({both}) fall together "
            f"at {place}, because {names} {'varies' if len(varying) == 1 else 'vary'}; "
            + remedy.format(names if len(varying) == 1 else "them")
        )
    return values.iloc[witness].where(groups.codes[witness] == np.arange(len(groups))).reset_index(drop=True)


def _varying(rows: Rows, pair: pd.Index, group: pd.Index) -> list[str]:
    """The inputs that vary within a group, first those that part two of its cases with different values."""
    parting = differing(rows.fetch(rows.stack.varying, pair.sort_values()))
    if "sweep" in parting:
        return ["sweep"]
    if not parting:
        others = [name for name in rows.stack.fields if name != "case_id"]
        return differing(rows.fetch(others, pair.sort_values()))[:1]
    return list(dict.fromkeys(parting + differing(rows.fetch(rows.stack.varying, group.sort_values()))))


def _typed(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else name_of(value)
