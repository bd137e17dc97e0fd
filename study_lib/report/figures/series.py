"""The look of each line or set of points, and the legend that tells them apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_hex

from study_lib.report.figures.regimes import meaning_of, study_colours
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.sheet import Sheet
from study_lib.report.figures.style import DASHES, INK, MARKERS, RAMP, ramp, strokes
from study_lib.report.groups import Groups
from study_lib.report.rows import Rows
from study_lib.report.words import sentence
from study_lib.study.reports.specs import Axis

_MOST_LISTED = 8
"""With more series than this, colours and dashes get a legend each where they can."""
_MOST_ENTRIES = 40
_MOST_NUMBERS = 12


@dataclass(frozen=True)
class Look:
    colour: str
    pattern: int = 0

    @property
    def dashes(self) -> Any:
        return DASHES[self.pattern % len(DASHES)]

    @property
    def marker(self) -> str:
        return MARKERS[self.pattern % len(MARKERS)]


class Series:
    """The first `by` name sets the colour; the others, and any `extras`, set the dashes or the marker.

    `keys` has a row for each series. `extras` names what else tells them apart, such as a statistic.
    """

    def __init__(self, keys: pd.DataFrame, rows: Rows, extras: list[str] | None = None) -> None:
        self._rows, self._keys, self._extras = rows, keys, extras or [""] * len(keys)
        varied = [name for name in keys if keys[name].nunique(dropna=False) > 1]
        self._lead = varied[0] if varied else None
        self._others = [name for name in varied if name != self._lead]
        self._hues = Groups(keys, varied[:1])
        minor = zip(Groups(keys, self._others).codes, self._extras, strict=True)
        self._patterns, minor_kinds = pd.Series(list(minor)).factorize()
        self._crossed = len(self._hues) > 1 and 1 < len(minor_kinds) <= len(DASHES)
        self._crossed &= len(minor_kinds) < len(keys)
        self._graded = bool(self._lead) and keys[self._lead].dtype == float and keys[self._lead].notna().all()
        self._by_hue = len(self._hues) > 1 and (self._crossed or len(minor_kinds) == 1)
        self._bar = self._colour_scale()
        self.looks = self._looks()

    def label(self, series: int, names: list[str] | None = None) -> str:
        names = list(self._keys) if names is None else names
        key = {name: self._keys[name].iloc[series] for name in names}
        if names == ["regime"] and pd.notna(key["regime"]):
            text = meaning_of(key["regime"], self._rows.display("regime"))
        else:
            text = self._rows.phrase(key, brief=True)
        return text

    def explain(self, sheet: Sheet, handle: Callable[[Look], Artist]) -> list[str]:
        """Add the legends, with `handle` drawing their samples. Returns a note if there are too many series for one."""
        apart = self._by_hue and (not self._crossed or len(self.looks) > _MOST_LISTED)
        if self._bar:
            self._add_colour_bar(sheet, self._bar)
        elif (len(self._hues) if apart else len(self.looks)) > _MOST_ENTRIES:
            return [f"The {len(self.looks):,} series are too many for a legend; the table names them."]
        elif apart:
            title, texts = self._hue_texts()
            looks = [
                Look(self.looks[first].colour) if self._crossed else self.looks[first]
                for first in self._hues.first
            ]
            sheet.add_legend(list(zip(map(handle, looks), texts, strict=True)), title)
        elif len(self.looks) > 1 or self._extras[0]:
            names = [self._lead, *self._others] if self._lead else []
            texts = [self._text(series, names) for series in range(len(self.looks))]
            sheet.add_legend(list(zip(map(handle, self.looks), texts, strict=True)))
        if apart and (self._crossed or self._extras[0]):
            firsts = np.unique(self._patterns, return_index=True)[1]
            entries = [
                (handle(Look(INK, self._patterns[first])), self._text(first, self._others))
                for first in firsts
            ]
            sheet.add_legend(entries)
        return []

    def _text(self, series: int, names: list[str]) -> str:
        return sentence(", ".join(filter(None, [self.label(series, names), self._extras[series]])))

    def _hue_texts(self) -> tuple[str, list[str]]:
        assert self._lead is not None
        display = self._rows.display(self._lead)
        if self._graded:
            return display.heading, [display.word(value) for value in self._hues.keys[self._lead]]
        return "", [self.label(first, [self._lead]) for first in self._hues.first]

    def _colour_scale(self) -> Scale | None:
        if not (self._lead and self._by_hue and self._graded and len(self._hues) > _MOST_NUMBERS):
            return None
        return Scale(Axis(name=self._lead), self._rows.display(self._lead), self._hues.keys[self._lead])

    def _looks(self) -> list[Look]:
        count = len(self._keys)
        if not self._by_hue:
            return [Look(colour, series) for series, colour in enumerate(strokes(count))]
        colours = self._hue_colours()
        # Dashes that repeat the colours' message keep a few lines apart in grey print.
        few = count <= len(DASHES) and not self._graded
        patterns = self._patterns if self._crossed else range(count) if few else [0] * count
        return [Look(colours[hue], pattern) for hue, pattern in zip(self._hues.codes, patterns, strict=True)]

    def _hue_colours(self) -> list[str]:
        values = self._hues.keys[self._lead]
        if self._lead == "regime":
            colours = study_colours("regime", self._rows.context)
            return [colours.get(word, INK) for word in values]
        if self._bar:
            positions = self._bar.place(values)
            return [
                to_hex(colour)
                for colour in RAMP(self._bar.fractions(positions, self._bar.limits(positions, 0)))
            ]
        return ramp(len(values)) if self._graded and len(values) > 3 else strokes(len(values))

    def _add_colour_bar(self, sheet: Sheet, scale: Scale) -> None:
        limits = scale.limits(scale.place(self._hues.keys[self._lead]), 0)
        colours = ScalarMappable("log" if scale.log else "linear", RAMP)  # type: ignore[arg-type]
        colours.set_clim(*limits)
        bar = sheet.figure.colorbar(colours, ax=sheet.panels, aspect=28, pad=0.02)
        scale.draw(bar.ax, "y", limits, sheet.panel_height)
