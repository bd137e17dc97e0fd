"""An axis of a figure: where values go, how far it runs, and its ticks."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import AutoMinorLocator, LogLocator, MaxNLocator, NullFormatter, NullLocator

from study_lib._errors import StudyError, counted
from study_lib.data.columns import Floats
from study_lib.report.display import Display, significant, told_apart, typeset
from study_lib.report.figures.sheet import Sheet, letters_in, wrapped
from study_lib.report.maths import superscript
from study_lib.study.report_specs.specs import Axis

Limits = tuple[float, float]
_MOST_WORDS = 40
_TICKS_PER_LETTER = {"x": 2.2 / 15, "y": 2.9 / 15}


class Scale:
    """Positions are in display units; on an axis of words they count the words from 0."""

    def __init__(
        self, display: Display, values: Any = (), axis: Axis | None = None, *, as_words: bool = False
    ) -> None:
        axis = axis or Axis.model_construct(name=display.field.name)
        self.display = display.named(axis.label)
        self.name = axis.name
        self.words: list[Any] | None = None
        if as_words or not display.numeric:
            distinct = list(pd.Series(values).dropna().unique())
            self.words = sorted(distinct) if display.numeric else distinct
        self.low, self.high = (None if end is None else self._position(end) for end in (axis.min, axis.max))
        self.levels = [*map(self._position, axis.levels)] if isinstance(axis.levels, tuple) else axis.levels
        self.log = self.words is None and axis.scale == "log"
        if self.words is None and axis.scale is None and display.field.scale == "log":
            self.log = not (np.append(values, [self.low, self.high]).astype(float) <= 0).any()

    def place(self, values: Any) -> Floats:
        """NaN for a value that has no place: null, or not above 0 on a logarithmic axis."""
        if self.words is not None:
            codes = pd.Index(self.words, dtype=object).get_indexer(pd.Index(values, dtype=object))
            return np.where(codes < 0, np.nan, codes)
        positions = self.display.scaled(values)
        return np.where(positions > 0, positions, np.nan) if self.log else positions

    def unplaced(self, values: Any) -> list[str]:
        """A note on the values that a logarithmic axis cannot show."""
        count = int((np.asarray(values) <= 0).sum()) if self.log else 0
        if count and count == pd.notna(values).sum():
            raise StudyError(f"no value of '{self.name}' is above 0; use `scale: linear`")
        lost = f"{counted(count, 'point')} at or below 0 on the logarithmic axis of {self.display.label}"
        return [f"Not drawn: {lost}."] if count else []

    def even(self, positions: Any) -> Floats:
        """Positions in a measure in which equal steps are equally long on paper."""
        return np.log10(positions) if self.log else np.asarray(positions, float)

    def uneven(self, steps: Any) -> Floats:
        return 10.0 ** np.asarray(steps) if self.log else np.asarray(steps, float)

    def fractions(self, positions: Any, limits: Limits) -> Floats:
        start, end = self.even(limits)
        return (self.even(positions) - start) / (end - start)

    def limits(self, positions: Floats, margin: float = 0.04, *, from_zero: bool = True) -> Limits:
        """Around the positions, unless the config sets an end. With a margin, a nearby 0 is taken in."""
        if self.words is not None:
            return -0.5, len(self.words) - 0.5
        finite = positions[np.isfinite(positions)]
        given = [end for end in (self.low, self.high) if end is not None]
        ends = [finite.min(), finite.max()] if len(finite) else given or [1]
        least = min(ends + given) if self.low is None else self.low
        most = max(ends + given) if self.high is None else self.high
        start, end = self.even([least, most])
        flat = end - start <= 1e-9 * abs(end)
        room = (0.5 if self.log else abs(end) * 0.1 or 1) if flat else margin * (end - start)
        low, high = self.uneven([start - room, end + room]) if room else (least, most)
        if margin and from_zero and not self.log and 0 <= start <= 0.25 * end and not flat:
            low = 0
        return float(low if self.low is None else self.low), float(high if self.high is None else self.high)

    def draw(self, panel: Axes, which: Literal["x", "y"], limits: Limits, inches: float) -> None:
        axis = panel.xaxis if which == "x" else panel.yaxis
        panel.set(**{f"{which}scale": "log" if self.log else "linear"})
        heading, whole = self.display.heading, self.display.field.kind == "integer"
        if isinstance(self.levels, list):
            ticks = _within(np.array(self.levels), limits)
        else:
            count = self.levels or max(4, round(letters_in(inches) * _TICKS_PER_LETTER[which]))
            ticks = round_values(limits, count, log=self.log, whole=whole)
        if self.words is not None:
            self._draw_words(axis, self.words, inches)
        elif self.log:
            axis.set_ticks(ticks, [*map(typeset, _logarithmic(ticks))])
            decades = math.log10(limits[1] / limits[0])
            axis.set_minor_locator(LogLocator(subs="all", numticks=99) if decades < 9 else NullLocator())
        else:
            power = _power_of_ten(limits)
            axis.set_ticks(ticks, [*map(typeset, told_apart(ticks / 10.0**power))])
            plain = whole or isinstance(self.levels, list)
            axis.set_minor_locator(NullLocator() if plain else AutoMinorLocator(2))
            if power:
                unit = f"{'' if self.display.unit else '× '}10{superscript(power)} {self.display.unit}"
                heading = f"{self.display.label} ({unit.strip()})"
        axis.set_minor_formatter(NullFormatter())
        panel.set(**{f"{which}lim": limits, f"{which}label": wrapped(heading, inches)})

    def draw_colour_bar(self, sheet: Sheet, colours: ScalarMappable) -> None:
        bar = sheet.figure.colorbar(colours, ax=sheet.panels, aspect=28, pad=0.02)
        self.draw(bar.ax, "y", colours.get_clim(), sheet.panel_height)

    def _position(self, text: str) -> float:
        return float(self.display.scaled(self.display.field.amount(text)))

    def _draw_words(self, axis: XAxis | YAxis, words: list[Any], inches: float) -> None:
        every = math.ceil(len(words) / min(_MOST_WORDS, letters_in(inches) * 0.4))
        texts = [self.display.word(word) for word in words[::every]]
        room, across = inches / len(texts), isinstance(axis, XAxis)
        longest = max(len(part) for text in texts for part in text.split() or [""])
        slanted = across and longest > letters_in(room) * 0.85
        width, lines = (room * 0.9, 3) if across and not slanted else (1.5, max(1, min(3, int(room * 4))))
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        axis.set_ticks(range(0, len(words), every), [wrapped(text, width, lines) for text in texts], **slant)


def round_values(limits: Limits, count: int, *, log: bool, whole: bool = False) -> Floats:
    """Up to about `count` round values between the limits."""
    if log and limits[1] / limits[0] > 6:
        decades = np.arange(math.floor(math.log10(limits[0])), math.ceil(math.log10(limits[1])) + 1)
        dense = _within(np.outer(10.0**decades, [1, 2, 5]).ravel(), limits)
        if len(dense) <= count + 1:
            return dense
        return _within(10.0 ** decades[decades % math.ceil((len(decades) - 2) / count or 1) == 0], limits)
    locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=3)
    values = np.asarray(locator.tick_values(*limits))
    values = np.where(np.abs(values) < 1e-9 * (limits[1] - limits[0]), 0, values)
    return _within(values, limits)


def shared(limits: list[Limits], whole: Limits, scale: Scale) -> list[Limits]:
    """The whole range for every panel, unless that would squeeze one of them flat."""
    spans = [np.diff(scale.fractions(own, whole))[0] for own in limits]
    return [whole] * len(limits) if min(spans) >= 0.2 else limits


def _within(values: Floats, limits: Limits) -> Floats:
    near = np.isclose(values, limits[0], 1e-9, 0) | np.isclose(values, limits[1], 1e-9, 0)
    return values[near | ((values > limits[0]) & (values < limits[1]))]


def _power_of_ten(limits: Limits) -> int:
    size = math.floor(math.log10(max(map(abs, limits))))
    return 0 if -3 <= size <= 4 else 3 * math.floor((size + 1) / 3) if size < 0 else 3 * (size // 3)


def _logarithmic(ticks: Floats) -> list[str]:
    """All as plain numbers, or all as powers of ten."""
    if ((ticks > 0.999e-4) & (ticks < 99_999)).all():
        return [significant(tick, 6) for tick in ticks]
    parts = (f"{tick:.5e}".split("e") for tick in ticks)
    return [f"{float(mantissa):g}e{int(exponent)}" for mantissa, exponent in parts]
