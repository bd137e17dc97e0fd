"""`per`: one row for each group of rows, from a stream of any length.

A summary has a row for each group so far. A row of the stream is the summary of a group of one, so each
block of rows is put below the summary and the two are grouped as one table.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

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
_BLOCK = 2**17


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
                yield _stacked(held)
                held, size = [], 0
    if held:
        yield _stacked(held)


def _stacked(parts: Sequence[Cases]) -> Cases:
    columns = {name: concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    return Cases(sum(part.size for part in parts), columns)


class _Summary:
    def __init__(self, grouping: Grouping) -> None:
        self._grouping = grouping
        self.size = 0 if grouping.per else 1
        self.keys = {name: constant(None, 0, grouping.fields[name].kind) for name in grouping.per}
        self._parts: dict[tuple[str, str], Any] = {}
        """Columns with a value for each group, by the expression or aggregate and what they hold of it."""
        self._values: dict[str, list[tuple[Any, Floats]]] = {}
        """For quantiles, each block's values and their groups."""
        self._groups: Any = None
        """The group of each row of the summary and the block."""

    def add(self, block: Cases) -> None:
        for name in self.keys.keys() - block.columns.keys():
            raise RunError(f"per: the rows have no column {name}")
        before = self.size if self._parts or self.keys else 0
        keys = {
            name: concatenate([known, block.columns[name]] if before else [block.columns[name]])
            for name, known in self.keys.items()
        }
        self._groups = _numbered(keys.values(), before + block.size)
        (first,) = self._reduced((np.arange(len(self._groups)), "min"))
        self.size, self.keys = len(first), {name: _picked(column, first) for name, column in keys.items()}
        done: set[Any] = set()
        for name, each in self._grouping.aggregates.items():
            text = each.arguments[0].text if each.arguments else ""
            if each.function in ("min", "max", "at_min", "at_max"):
                value = each.arguments[0].evaluate(block.columns, block.size, each.kind)
                self._add_extreme(name, each.function[-3:], value, _numbers(each, -1, block))
                continue
            values = _numbers(each, 0, block)
            if text not in done:
                self._add_moments(text, values)
            if each.function == "quantile":
                shares = _numbers(each, 1, block)
                for end in ("min", "max"):
                    self._add_extreme(f"{end} {name}", end, shares, shares)
                if ("values", text) not in done:
                    groups, known = (
                        self._groups[before:].astype(np.min_scalar_type(self.size)),
                        values == values,
                    )
                    self._values.setdefault(text, []).append((groups[known], values[known]))
            done |= {text, ("values", text)} if each.function == "quantile" else {text}

    def _below(self, name: str, part: str, column: Column) -> Any:
        return concatenate([self._parts[name, part], column]) if (name, part) in self._parts else column

    def _reduced(self, *columns: tuple[Any, str]) -> list[Any]:
        """Each column under one of Arrow's aggregations, in order of group. NaN is skipped."""
        arrays = {str(i): from_numpy(values, values != values) for i, (values, _) in enumerate(columns)}
        table = pa.table({"group": from_numpy(self._groups), **arrays})
        wanted = [(str(i), function) for i, (_, function) in enumerate(columns)]
        # Threads would add in any order.
        grouped = table.group_by("group", use_threads=False).aggregate(wanted).sort_by("group")
        return [from_arrow(grouped[f"{name}_{function}"]) for name, function in wanted]

    def _add_moments(self, text: str, values: Floats) -> None:
        """Two passes, the second about the first one's mean (Chan, Golub and LeVeque, 1983)."""
        counts = self._below(text, "count", (values == values).astype(float))
        count, total = self._reduced((counts, "sum"), (self._below(text, "sum", values), "sum"))
        with np.errstate(all="ignore"):
            rough = total / count
            offsets = self._below(text, "mean", values) - rough[self._groups]
            squares = self._below(text, "squares", np.zeros(len(values))) + counts * offsets**2
            excess, spread = self._reduced((counts * offsets, "sum"), (squares, "sum"))
            parts = {"count": count, "sum": total, "mean": rough + excess / count}
            parts["squares"] = np.maximum(spread - excess**2 / count, 0)
        self._parts |= {(text, part): column for part, column in parts.items()}

    def _add_extreme(self, name: str, end: str, values: Column, keys: Floats) -> None:
        values, keys = self._below(name, "value", values), self._below(name, "key", keys)
        (best,) = self._reduced((keys, end))
        (first,) = self._reduced((np.where(keys == best[self._groups], np.arange(len(keys)), np.nan), "min"))
        self._parts |= {(name, "key"): best, (name, "value"): _picked(values, first)}

    def result(self, name: str, each: Aggregate, notices: list[str]) -> Column:
        if not self._parts:
            return constant(0.0 if each.function == "count" else None, self.size, each.kind)
        if (name, "value") in self._parts:
            value: Column = self._parts[name, "value"]
            return value if each.function.startswith("at_") else as_floats(value)
        text = each.arguments[0].text if each.arguments else ""
        count, total, mean, squares = (
            self._parts[text, part] for part in ("count", "sum", "mean", "squares")
        )
        if each.function == "quantile":
            return self._quantiles(name, text, count.astype(np.int64), notices)
        with np.errstate(all="ignore"):
            # A sum of whole numbers is exact, and so a probability is the very quotient.
            mean = np.where((total % 1 == 0) & (np.abs(total) <= count), total / count, mean)
            sd = np.sqrt(squares / (count - 1))
            results = {"count": count, "sum": total, "mean": mean, "sd": sd, "cov": sd / mean}
            result = (results | {"standard_error": sd / np.sqrt(count)})[each.function]
        return np.where(np.isfinite(result), result, np.nan)

    def _quantiles(self, name: str, text: str, count: Integers, notices: list[str]) -> Floats:
        share = self._parts[f"min {name}", "key"]
        if ((share < 0) | (share > 1) | (share < self._parts[f"max {name}", "key"])).any():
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
    if isinstance(picked, Labels):
        return picked.recoded([picked.options[code] for code in np.unique(picked.codes) if code >= 0])
    return picked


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
