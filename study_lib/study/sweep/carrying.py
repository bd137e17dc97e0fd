"""Cases made from other rows: those of the same sweep (`with`), or those of earlier sweeps."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from study_lib._errors import StudyError
from study_lib.data.columns import Column, Kind, Labels, Scalar, as_floats, constant, is_null, kind_of, take
from study_lib.data.expressions import Expression, Value
from study_lib.data.units import convert
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.modelling.solving import with_defaults
from study_lib.study.sweep.derived import Formula, derive

ID_HALVES = ("(id, first half)", "(id, second half)")
"""The columns in which a sweep without a model keeps the `case_id` of an earlier row."""


@dataclass(frozen=True)
class Copy:
    """A column under another name, or in another unit."""

    source: str
    kind: Kind
    units: tuple[str, str] | None = None

    def of(self, columns: Mapping[str, Value], size: int) -> Column:
        column = columns[self.source]
        if column is None or is_null(column).all():
            return constant(None, size, self.kind)
        if kind_of(column).replace("integer", "number") != self.kind.replace("integer", "number"):
            raise StudyError(f"{self.source} is of the kind {kind_of(column)}, not {self.kind}; use derived")
        return convert(as_floats(column), *self.units) if self.units else column


@dataclass(frozen=True)
class Companion:
    """An entry of `with`."""

    model: AnyModel
    fixed: Mapping[str, Scalar]
    derived: tuple[Formula, ...]
    from_given: Mapping[str, Copy]
    """Inputs that the sweep sets. A value that it leaves out is left out here too."""
    from_results: Mapping[str, Copy]
    row_names: frozenset[str]
    """The names in `derived` that mean the row's columns."""

    @property
    def reads(self) -> set[str]:
        """The columns that it takes from the finished row."""
        return {*self.row_names, *self.from_results}

    @property
    def rules(self) -> str:
        """Equal rules make equal cases from equal rows."""
        parts = (self.fixed, self.from_given, self.from_results)
        formulas = [(formula.name, formula.rule) for formula in self.derived]
        return repr([self.model.name, formulas, *(sorted(part.items()) for part in parts)])

    def cases(self, given: Cases, row: Mapping[str, Value]) -> Cases:
        size, inputs = given.size, self.model.input_quantities
        columns = {name: copy.of(given.columns, size) for name, copy in self.from_given.items()}
        columns |= {name: copy.of(row, size) for name, copy in self.from_results.items()}
        for name, value in self.fixed.items():
            columns[name] = constant(value, size, inputs[name].kind if name in inputs else "number")
        verdicts = given.verdicts()
        for name in sorted(self.reads):
            # Without this, an input would fall back on its default.
            entry, dot, _ = name.rpartition(".")
            if isinstance(status := row.get(f"{entry}{dot}status"), Labels):
                missing = (status != "ok") & (True if (seen := row[name]) is None else is_null(seen))
                verdicts.add("invalid", missing, f"it needs {name}, which this row does not have")
        cases = Cases(size, with_defaults(self.model, columns, size), verdicts.problems)
        return derive(self.model, self.derived, cases, {name: row[name] for name in self.row_names})


@dataclass(frozen=True)
class Feed:
    """`cases: {sweep: ...}`."""

    copies: Mapping[str, Mapping[str, Copy]]
    """For each earlier sweep, what each name takes from it."""
    kinds: Mapping[str, Kind]
    where: Mapping[str, Expression]
    """The condition, as read for each earlier sweep."""
    keeps_ids: bool

    def only(self, names: Collection[str]) -> "Feed":
        """The same rows with fewer columns."""
        copies = {
            sweep: {name: copy for name, copy in each.items() if name in names}
            for sweep, each in self.copies.items()
        }
        kinds = {name: kind for name, kind in self.kinds.items() if name in names}
        return replace(self, copies=copies, kinds=kinds, keeps_ids=False)

    def batches(self, files: Mapping[str, Path]) -> Iterator[Cases]:
        from study_lib.data.arrow import read_batches

        for sweep, copies in self.copies.items():
            where = self.where.get(sweep)
            sources = {"status", *(copy.source for copy in copies.values())}
            sources.update(where.names if where else ())
            added = {"sweep"} if len(self.copies) > 1 else set()
            for ids, stored in read_batches(files[sweep], sorted(sources - added)):
                stored |= dict.fromkeys(added, constant(sweep, len(ids)))
                wanted = where.holds(stored, len(ids)) if where else True
                rows = np.flatnonzero((stored["status"] == "ok") & wanted)
                kept = {name: take(column, rows) for name, column in stored.items()}
                columns = {name: constant(None, len(rows), kind) for name, kind in self.kinds.items()}
                columns |= {name: copy.of(kept, len(rows)) for name, copy in copies.items()}
                if self.keeps_ids:
                    halves = np.array(np.divmod(ids[rows], np.uint64(2**32)), float)
                    columns.update(zip(ID_HALVES, halves, strict=True))
                yield Cases(len(rows), columns)
