"""The look of each line or set of points, and the legends that tell them apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_hex

from study_lib.report.figures.regimes import meaning_of, study_colours
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.sheet import Sheet
from study_lib.report.figures.style import DASHES, INK, MARKERS, RAMP, ramp, strokes
from study_lib.report.groups import Groups
from study_lib.report.rows import Rows
from study_lib.report.words import sentence

_MOST_IN_ONE_LEGEND = 8
"""With more series than this, colours and patterns get a legend each where they can."""
_MOST_ENTRIES = 40
_MOST_WITHOUT_A_COLOUR_BAR = 12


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


Sample = Callable[[Look], Artist]
"""Draws a look as a legend shows it."""


class Series:
    """The first name that varies sets the colour, and all else the pattern: the dashes and the marker.

    Where that would not do, each series has a colour and a pattern of its own. `keys` has a row for each
    series, and `extras` any further words for it, such as a statistic.
    """

    def __init__(self, keys: pd.DataFrame, rows: Rows, extras: list[str] | None = None) -> None:
        self._rows, self._keys, self._extras = rows, keys, extras or [""] * len(keys)
        self._names = [str(name) for name in keys if keys[name].nunique(dropna=False) > 1]
        self._hues = Groups(keys, self._names[:1])
        rest = zip(Groups(keys, self._names[1:]).codes, self._extras, strict=True)
        self._patterns, kinds = pd.Series(list(rest)).factorize()
        self._crossed = len(self._hues) > 1 and 1 < len(kinds) <= min(len(DASHES), len(keys) - 1)
        self._palette = None
        if self._crossed or (len(self._hues) > 1 and len(kinds) == 1):
            self._palette = _Palette(self._hues.keys[self._names[0]], rows)
        self.looks = self._looks()

    def explain(self, sheet: Sheet, sample: Sample) -> list[str]:
        """Add the legends. Returns a note if there are too many series for one."""
        palette, count = self._palette, len(self.looks)
        if palette and (not self._crossed or count > _MOST_IN_ONE_LEGEND):
            if palette.scale:
                palette.add_colour_bar(sheet)
            elif len(self._hues) <= _MOST_ENTRIES:
                self._explain_colours(sheet, sample, palette)
            if self._crossed or self._extras[0]:
                self._explain_patterns(sheet, sample)
            if palette.scale or len(self._hues) <= _MOST_ENTRIES:
                return []
        elif count <= _MOST_ENTRIES:
            if count > 1 or self._extras[0]:
                sheet.add_legend(
                    [(sample(look), self._text(n, self._names)) for n, look in enumerate(self.looks)]
                )
            return []
        return [f"The {count:,} series are too many for a legend; the table names them."]

    def _looks(self) -> list[Look]:
        count = len(self._keys)
        if self._palette is None:
            return [Look(colour, series) for series, colour in enumerate(strokes(count))]
        # Patterns that only repeat the colours still keep the lines apart in grey print.
        patterns = self._patterns if self._crossed else np.arange(count) * (not self._palette.graded)
        colours = [self._palette.colours[hue] for hue in self._hues.codes]
        return list(map(Look, colours, patterns.tolist()))

    def _explain_colours(self, sheet: Sheet, sample: Sample, palette: "_Palette") -> None:
        looks = [self.looks[first] for first in self._hues.first]
        samples = [sample(Look(look.colour) if self._crossed else look) for look in looks]
        sheet.add_legend(list(zip(samples, palette.texts(), strict=True)), palette.title)

    def _explain_patterns(self, sheet: Sheet, sample: Sample) -> None:
        firsts = enumerate(np.unique(self._patterns, return_index=True)[1])
        sheet.add_legend(
            [(sample(Look(INK, own)), self._text(first, self._names[1:])) for own, first in firsts]
        )

    def _text(self, series: int, names: list[str]) -> str:
        phrase = self._rows.phrase({name: self._keys[name].iloc[series] for name in names}, brief=True)
        extra = self._extras[series]
        return f"{phrase}, {extra}" if phrase and extra else phrase or sentence(extra)


class _Palette:
    """The colours of one column's values. Numbers get a ramp, and many numbers a colour bar."""

    def __init__(self, values: pd.Series, rows: Rows) -> None:
        self._values, self._display = values, rows.display(str(values.name))
        self.graded = self._display.numeric and not values.hasnans
        bare = all(self._display.phrase(own, brief=True) == self._display.word(own) for own in values)
        self.title = "" if bare else self._display.heading
        self.scale = None
        if self.graded and len(values) > _MOST_WITHOUT_A_COLOUR_BAR:
            self.scale = Scale(self._display, values)
            positions = self.scale.place(values)
            self._limits = self.scale.limits(positions, 0)
            self.colours = [to_hex(colour) for colour in RAMP(self.scale.fractions(positions, self._limits))]
        elif values.name == "regime":
            regimes = study_colours("regime", rows.context)
            self.colours = [regimes.get(word, INK) for word in values]
        else:
            self.colours = ramp(len(values)) if self.graded and len(values) > 4 else strokes(len(values))

    def texts(self) -> list[str]:
        if self._values.name == "regime" and not self._values.hasnans:
            return [meaning_of(word, self._display) for word in self._values]
        return [self._display.word(value) for value in self._values]

    def add_colour_bar(self, sheet: Sheet) -> None:
        assert self.scale
        colours = ScalarMappable((LogNorm if self.scale.log else Normalize)(*self._limits), RAMP)
        bar = sheet.figure.colorbar(colours, ax=sheet.panels, aspect=28, pad=0.02)
        self.scale.draw(bar.ax, "y", self._limits, sheet.panel_height)
