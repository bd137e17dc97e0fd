"""What the colours and hatches of a map stand for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from study_lib._errors import StudyError
from study_lib.data.columns import Integers
from study_lib.report.figures.regimes import meaning_of, study_colours
from study_lib.report.figures.style import FILLS, fills
from study_lib.report.rows import Rows

_MOST_COLOURS = 40


@dataclass(frozen=True)
class Entry:
    value: str | float
    words: str
    """In the table."""
    meaning: str
    """In the legend."""
    colour: str = "white"
    hatch: str | None = None

    @property
    def paint(self) -> dict[str, Any]:
        outline = {"edgecolor": "#3d3d3d", "linewidth": 0.9}
        return {"facecolor": self.colour, "hatch": self.hatch, **outline}


_UNSOLVED = (
    Entry("invalid", "Invalid", "Invalid: outside the model's range", hatch="////"),
    Entry("failed", "Failed", "Failed: no solution found", hatch="xxxx"),
)


def label_cases(frame: pd.DataFrame, by: str, rows: Rows) -> tuple[Integers, list[Entry]]:
    """The entries that occur, and the number of each case's entry."""
    solved = (frame["status"] == "ok").to_numpy()
    codes, values = pd.factorize(frame[by].where(solved))
    colours = _colours(list(values), by, rows)
    entries = [_entry(value, colour, by, rows) for value, colour in colours.items()]
    entries += [Entry("", "None", f"{rows.display(by).label}: none", "#f4f4f4"), *_UNSOLVED]
    labels = np.array([*map(list(colours).index, values), len(colours)])[codes]
    for place, entry in enumerate(_UNSOLVED, start=len(colours) + 1):
        labels[(frame["status"] == entry.value).to_numpy()] = place
    occurring = np.flatnonzero(np.bincount(labels))
    return np.searchsorted(occurring, labels), [entries[label] for label in occurring]


def _colours(values: list[Any], by: str, rows: Rows) -> dict[Any, str]:
    display = rows.display(by)
    if display.numeric and any(value % 1 for value in values):
        raise StudyError(
            f"'{by}' holds real numbers, and `by` takes text, integers or booleans; "
            "use `contours` for it, or colour by a `computed` condition on it"
        )
    if len(values) > _MOST_COLOURS:
        raise StudyError(
            f"'{by}' has {len(values):,} values, and a map tells {_MOST_COLOURS} apart; "
            "gather them into classes with `computed`"
        )
    if display.field.kind == "boolean":
        return {"true": FILLS[0], "false": FILLS[1]}
    colours = {} if display.numeric else study_colours(by, rows.context)
    if colours.keys() >= set(values) and (by == "regime" or len(colours) <= len(FILLS)):
        return colours
    return dict(zip(sorted(values), fills(len(values)), strict=True))


def _entry(value: Any, colour: str, by: str, rows: Rows) -> Entry:
    display = rows.display(by)
    meaning = meaning_of(value, display) if by == "regime" else display.phrase(value, brief=True)
    return Entry(value, display.word(value), meaning, colour)
