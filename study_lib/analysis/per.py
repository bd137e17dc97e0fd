"""`per`: one row for each group of rows, from a stream of any length.

A summary has a row for each group so far. A row of the stream is the summary of a group of one, so each
block of rows is put below the summary and the two are grouped as one table.
"""

import mmap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from study_lib._errors import RunError
from study_lib.data.arrow import from_arrow, from_numpy, to_numpy
from study_lib.data.columns import (
    Column,
    Floats,
    Integers,
    Labels,
    as_floats,
    concatenate,
    constant,
    is_null,
    kind_of,
)
from study_lib.data.expressions import ExpressionError
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.derived import Aggregate, Grouping

ROWS_BEYOND_A_QUANTILE = 5
_BLOCK = 2**16
_REDUCTIONS = {"count": "sum", "sum": "sum", "min": "min", "max": "max", "first": "min"}
"""Arrow's aggregation for each role that one pass can merge."""

_Part: TypeAlias = tuple[str, str]
"""Names a column of a summary: an expression or an aggregate, and the role of what is held of it."""


def supports_quantile(count: Any, share: Any) -> Any:
    """Whether enough of `count` rows lie beyond the quantile. 50 * (1 - 0.9) is just short of 5 in floats."""
    return (share == 0.5) | (count * np.minimum(share, 1 - share) >= ROWS_BEYOND_A_QUANTILE - 1e-6)


def aggregate(grouping: Grouping, batches: Iterable[Cases]) -> tuple[Cases, list[str]]:
    """The groups in order of first appearance, and notices. How the rows are batched changes no digit."""
    summary = _Summary(grouping)
    try:
        for block in _blocks(batches, grouping.needs, summary):
            summary.add(block)
        columns, notices = dict(summary.keys), list[str]()
        for name, each in grouping.aggregates.items():
            columns[name] = summary.result(name, each, notices)
        for formula in grouping.formulas:
            columns[formula.name] = formula.evaluate(columns, summary.size)
    except ExpressionError as error:
        # The kinds of an own model's outputs show only now.
        raise RunError(f"computed: {error}") from None
    return Cases(summary.size, {name: columns[name] for name in grouping.fields}), notices


def _blocks(batches: Iterable[Cases], names: frozenset[str], summary: "_Summary") -> Iterator[Cases]:
    """Of lengths that depend on the rows alone, and no shorter than the summary, which each one regroups."""
    held: list[Cases] = []
    size = 0
    for batch in batches:
        start = 0
        while start < batch.size:
            stop = min(batch.size, start + max(_BLOCK, summary.size) - size)
            columns = {name: batch.columns[name][start:stop] for name in names & batch.columns.keys()}
            held.append(Cases(stop - start, columns))
            size, start = size + stop - start, stop
            if size == max(_BLOCK, summary.size):
                yield Cases.stacked(held)
                held, size = [], 0
    if held:
        yield Cases.stacked(held)


class _Summary:
    def __init__(self, grouping: Grouping) -> None:
        self._aggregates = grouping.aggregates
        self.size = 0 if grouping.per else 1
        self.keys = {name: constant(None, 0, grouping.fields[name].kind) for name in grouping.per}
        self._parts: dict[_Part, Any] = {}
        self._values: dict[str, list[tuple[Any, Floats]]] = defaultdict(list)
        """For quantiles, each block's values and their groups."""

    def add(self, block: Cases) -> None:
        for name in self.keys.keys() - block.columns.keys():
            raise RunError(f"per: the rows have no column {name}")
        own, rows = self._of_single_rows(block), block.size + (self.size if self._parts else 0)
        parts = {
            part: concatenate([self._parts[part], column]) if self._parts else column
            for part, column in own.items()
        }
        groups = _numbered((parts[name, "key"] for name in self.keys), rows)
        wanted = {part: column for part, column in parts.items() if part[1] in _REDUCTIONS}
        self._parts = _reduced(groups, wanted | {("", "first"): np.arange(rows)})
        self.size = len(self._parts["", "first"])
        for (text, role), column in parts.items():
            if role == "key":
                self.keys[text] = self._parts[text, role] = _picked(column, self._parts["", "first"])
            elif role in ("at_min", "at_max"):
                best = text, role.removeprefix("at_")
                ties = np.flatnonzero(parts[best] == self._parts[best][groups])
                first = _reduced(groups[ties], {("", "first"): ties}, self.size)["", "first"]
                self._parts[text, role] = _picked(column, first)
            elif role == "mean":
                self._add_spread(text, groups, parts)
            elif role == "values":
                known = ~np.isnan(own[text, role])
                small = groups[-block.size :][known].astype(np.min_scalar_type(self.size))
                # Memory of its own goes back to the system when it is freed; the heap's may not.
                values = np.frombuffer(mmap.mmap(-1, 8 * block.size))[: len(small)]
                self._values[text].append((small, np.compress(known, own[text, role], out=values)))
                self._parts[text, role] = np.zeros(self.size)

    def _of_single_rows(self, block: Cases) -> dict[_Part, Any]:
        """The summary of the block if each row were a group."""
        parts: dict[_Part, Any] = {(name, "key"): block.columns[name] for name in self.keys}
        for name, each in self._aggregates.items():
            if each.function in ("min", "max", "at_min", "at_max"):
                parts[name, each.function[-3:]] = _numbers(each, -1, block)
                if each.function.startswith("at_"):
                    picked = each.arguments[0].evaluate(block.columns, block.size, each.kind)
                    parts[name, each.function] = picked
                continue
            text, values = each.arguments[0].text if each.arguments else "", _numbers(each, 0, block)
            parts[text, "count"] = (~np.isnan(values)).astype(float)
            if each.function == "quantile":
                parts[text, "values"] = values
                parts[name, "min"] = parts[name, "max"] = _numbers(each, 1, block)
            elif each.function != "count":
                parts[text, "sum"] = values
            if each.function in ("mean", "sd", "cov", "standard_error"):
                parts[text, "mean"], parts[text, "squares"] = values, np.zeros(block.size)
        return parts

    def _add_spread(self, text: str, groups: Any, parts: dict[_Part, Any]) -> None:
        """A second pass, about the mean that the sums give, which it also corrects for their rounding."""
        count = self._parts[text, "count"]
        with np.errstate(all="ignore"):
            rough = self._parts[text, "sum"] / count
            offsets = parts[text, "mean"] - rough[groups]
            weighted = parts[text, "count"] * offsets
            squares = parts[text, "squares"] + weighted * offsets
            sums = _reduced(groups, {("excess", "sum"): weighted, ("squares", "sum"): squares})
            excess, squares = sums.values()
            self._parts[text, "mean"] = rough + excess / count
            self._parts[text, "squares"] = np.maximum(squares - excess**2 / count, 0)

    def result(self, name: str, each: Aggregate, notices: list[str]) -> Any:
        text = each.arguments[0].text if each.arguments else ""
        if not self._parts:
            return constant(0.0 if each.function == "count" else None, self.size, each.kind)
        if each.function in ("min", "max", "at_min", "at_max"):
            return self._parts[name, each.function]
        count = self._parts[text, "count"]
        if each.function == "quantile":
            return self._quantiles(name, text, count.astype(np.int64), notices)
        result = self._parts[text, "count" if each.function == "count" else "sum"]
        with np.errstate(all="ignore"):
            if each.function not in ("count", "sum"):
                # A sum of ones is exact, and so a probability is the very quotient.
                exact = (result % 1 == 0) & (np.abs(result) <= count)
                mean = np.where(exact, result / count, self._parts[text, "mean"])
                sd = np.sqrt(self._parts[text, "squares"] / (count - 1))
                moments = {"mean": mean, "sd": sd, "cov": sd / mean, "standard_error": sd / count**0.5}
                result = moments[each.function]
        return np.where(np.isfinite(result), result, np.nan)

    def _quantiles(self, name: str, text: str, count: Integers, notices: list[str]) -> Floats:
        share = self._parts[name, "min"]
        if ((share < 0) | (share > 1) | (share < self._parts[name, "max"])).any():
            raise ExpressionError(f"{name} needs one probability from 0 to 1 in each group")
        if (text, "sorted") not in self._parts:
            self._parts[text, "sorted"] = _sorted_by_group(self._values.pop(text), count)
        supported = supports_quantile(count, share)
        if (short := ~supported & ~np.isnan(share)).any():
            notices.append(
                f"{name} is null in {short.sum():,} of {self.size:,} groups, where fewer than "
                f"{ROWS_BEYOND_A_QUANTILE} rows lie beyond it (the smallest has {count[short].min():,}); "
                "take more rows, or a probability nearer 0.5"
            )
        rows, result = supported & (count > 0), np.full(self.size, np.nan)
        position, start = (count[rows] - 1) * share[rows], (np.cumsum(count) - count)[rows]
        low, high = (
            self._parts[text, "sorted"][start + end(position).astype(int)] for end in (np.floor, np.ceil)
        )
        result[rows] = low + (high - low) * (position % 1)
        return result


def _reduced(groups: Any, columns: dict[_Part, Any], size: int | None = None) -> dict[_Part, Any]:
    """A value for each group, by each column's role. NaN is skipped, and stands for a group with no rows."""
    arrays = {str(i): from_numpy(values, values != values) for i, values in enumerate(columns.values())}
    wanted = [(str(i), _REDUCTIONS[role]) for i, (_, role) in enumerate(columns)]
    # Threads would add in any order.
    grouped = pa.table({"group": from_numpy(groups), **arrays}).group_by("group", use_threads=False)
    table = grouped.aggregate(wanted)
    results, order = np.full((len(columns), size or len(table)), np.nan), to_numpy(table["group"], np.int32)
    for result, (name, function) in zip(results, wanted, strict=True):
        result[order] = from_arrow(table[f"{name}_{function}"])
    return dict(zip(columns, results, strict=True))


def _numbers(each: Aggregate, position: int, block: Cases) -> Floats:
    """An argument that must be a number or a condition. `count` takes anything, and sees ones."""
    if not each.arguments:
        return np.ones(block.size)
    column = each.arguments[position].evaluate(block.columns, block.size)
    if isinstance(column, Labels) and each.function != "count":
        raise ExpressionError(f"{each.function} needs numbers, and {each.arguments[position].text} is text")
    return np.where(is_null(column), np.nan, 1.0) if isinstance(column, Labels) else as_floats(column)


def _numbered(keys: Iterable[Column], size: int) -> Any:
    """The group of each row, counted in order of first appearance. Null is a value like any other."""
    groups: Any = np.zeros(size, np.int32)
    for number, column in enumerate(keys):
        values = column.codes if isinstance(column, Labels) else column + 0
        encoded = pc.dictionary_encode(from_numpy(values, is_null(column)), null_encoding="encode")
        if number:
            pairs = groups.astype(np.int64) * len(encoded.dictionary) + to_numpy(encoded.indices, np.int32)
            encoded = pc.dictionary_encode(from_numpy(pairs))
        groups = to_numpy(encoded.indices, np.int32)
    return groups


def _picked(column: Column, rows: Floats) -> Column:
    """Null where a row number is NaN. Texts that no longer occur are dropped, lest they pile up."""
    padded = concatenate([column, constant(None, 1, kind_of(column))])
    picked = padded[np.nan_to_num(rows, nan=-1).astype(np.int64)]
    return picked.compacted() if isinstance(picked, Labels) else picked


def _sorted_by_group(blocks: list[tuple[Any, Floats]], count: Integers) -> Floats:
    """Arrow's grouped quantile is only approximate. Each block is freed as the one column fills."""
    ordered, ends = np.empty(count.sum()), np.cumsum(count)
    free = ends - count
    while blocks:
        groups, values = blocks.pop()
        order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups, minlength=len(count))
        ordered[np.repeat(free - (np.cumsum(sizes) - sizes), sizes) + np.arange(len(order))] = values[order]
        free += sizes
    for start, end in zip((ends - count)[count > 1].tolist(), ends[count > 1].tolist(), strict=True):
        ordered[start:end].sort()
    return ordered
