"""Rows grouped by some of their columns, and one value for each group."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from study_lib._errors import StudyError, quoted
from study_lib.data.columns import Floats, Integers
from study_lib.report.rows import Rows
from study_lib.report.words import listed
from study_lib.study.report_specs.baselines import name_of

_ROUND_OFF = 1e-12


class Groups:
    """Numbers rise and text keeps the config's order; `as_given` keeps that for numbers too.

    Null is a value like any other. With no names, all rows are one group.
    """

    def __init__(self, frame: pd.DataFrame, names: Sequence[str], *, as_given: bool = False) -> None:
        self.names = list(dict.fromkeys(names))
        self.codes: Integers = np.zeros(len(frame), np.int64)
        for name in self.names:
            rising = not as_given and frame[name].dtype == float
            column = _without_round_off(frame[name]) if frame[name].dtype == float else frame[name]
            ranks, values = pd.factorize(column, sort=rising, use_na_sentinel=False)
            if as_given:
                ranks = pd.factorize(self.codes * len(values) + ranks)[0]
            self.codes = pd.factorize(self.codes * (ranks.max(initial=0) + 1) + ranks, sort=True)[0]
        self.first = _first_rows(self.codes)
        self.keys = frame[self.names].iloc[self.first].reset_index(drop=True)

    def __len__(self) -> int:
        return len(self.first)

    def key(self, group: int) -> dict[str, Any]:
        return {name: self.keys[name].iloc[group] for name in self.names}

    def members(self) -> Iterator[Integers]:
        """The row numbers in each group."""
        order = np.argsort(self.codes, kind="stable")
        yield from np.split(order, np.cumsum(np.bincount(self.codes))[:-1])


def _without_round_off(values: Any) -> Floats:
    """To about 13 digits, so that one number reached by two routes is one key."""
    mantissas, exponents = np.frexp(np.asarray(values))
    rounded: Floats = np.ldexp(np.round(np.ldexp(mantissas, 43)), exponents - 43)
    return rounded


def _first_rows(codes: Integers) -> Integers:
    first = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return first


def statistic_of(values: pd.Series, groups: Groups, statistic: str) -> pd.Series:
    """Nulls are skipped. The standard deviation is that of a sample, and percentiles interpolate."""
    grouped = values.groupby(groups.codes)
    if statistic == "cov":
        return grouped.std() / grouped.mean().abs().replace(0, np.nan)
    if statistic.startswith("p"):
        return grouped.quantile(float(statistic[1:]) / 100)
    return grouped.agg("std" if statistic == "sd" else statistic).astype(float)


def only_value(values: pd.Series, groups: Groups, rows: Rows, remedy: str) -> pd.Series:
    """The one value of each group, nulls aside; a group with two is a fault.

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
        raise StudyError(_clash(values.iloc[pair], groups.key(group), varying, remedy))
    return values.iloc[witness].where(groups.codes[witness] == np.arange(len(groups))).reset_index(drop=True)


def _varying(rows: Rows, pair: pd.Index, group: pd.Index) -> list[str]:
    """The inputs that vary within a group, first those that part two of its cases with different values."""
    parting = _differing(rows, rows.stack.varying, pair)
    if "sweep" in parting:
        return ["sweep"]
    if not parting:
        return _differing(rows, [name for name in rows.stack.fields if name != "case_id"], pair)[:1]
    return list(dict.fromkeys(parting + _differing(rows, rows.stack.varying, group)))


def _clash(pair: pd.Series, key: dict[str, Any], varying: list[str], remedy: str) -> str:
    place = ", ".join(f"{name} = {_typed(value)}" for name, value in key.items())
    names = listed([f"'{name}'" for name in varying[:5]])
    return (
        f"cases with different values of '{pair.name}' ({' and '.join(map(_typed, pair))}) fall together "
        f"at {place}, because {names} {'varies' if len(varying) == 1 else 'vary'}; "
        + remedy.format(names if len(varying) == 1 else "them")
    )


def _differing(rows: Rows, names: list[str], places: pd.Index) -> list[str]:
    cases = rows.fetch(names, np.sort(places.to_numpy()))
    return [name for name in names if cases[name].nunique(dropna=False) > 1]


def _typed(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else name_of(value)
