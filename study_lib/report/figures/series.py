"""Lines and points in panels: the look of each series, and the legends that tell them apart."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_hex
from matplotlib.lines import Line2D

from study_lib.data.columns import Floats, Integers, Labels
from study_lib.report.context import ReportContext
from study_lib.report.display import Display
from study_lib.report.figures.scales import Limits, Scale, shared
from study_lib.report.figures.sheet import DASHES, FILLS, INK, MARKERS, RAMP, STROKES, Sheet, palette
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, read_column
from study_lib.report.text import sentence

_MOST_IN_ONE_LEGEND = 8
"""With more series than this, colours and patterns get a legend each where they can."""
_MOST_ENTRIES = 40
_PATTERNS = 18
"""After this many, dashes and markers repeat."""
_MOST_WITHOUT_A_COLOUR_BAR = 12
_CLEAR_COLOURS = 7
_MOST_MARKED = 16
"""A line of more points than this reads as a curve, and gets no markers."""
_MOST_POINTS_AS_VECTORS = 60_000
_MOST_LINES_AS_VECTORS = 200


class Look(NamedTuple):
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
        hues, count = self._palette, len(self.looks)
        if hues and (not self._crossed or count > _MOST_IN_ONE_LEGEND):
            if hues.scale:
                hues.add_colour_bar(sheet)
            elif len(self._hues) <= _MOST_ENTRIES:
                looks = [self.looks[first] for first in self._hues.first]
                samples = [sample(Look(look.colour) if self._crossed else look) for look in looks]
                sheet.add_legend(list(zip(samples, hues.texts(), strict=True)), hues.title)
            if self._crossed or self._extras[0]:
                firsts = enumerate(np.unique(self._patterns, return_index=True)[1])
                sheet.add_legend(
                    [(sample(Look(INK, n)), self._text(row, self._names[1:])) for n, row in firsts]
                )
            if hues.scale or len(self._hues) <= _MOST_ENTRIES:
                return []
        elif count <= _MOST_ENTRIES:
            if count > 1 or self._extras[0]:
                sheet.add_legend(
                    [(sample(own), self._text(n, self._names)) for n, own in enumerate(self.looks)]
                )
            return []
        return [f"The {count:,} series are too many for a legend; the table names them."]

    def _looks(self) -> list[Look]:
        count = len(self._keys)
        if self._palette is None:
            return [Look(colour, series % _PATTERNS) for series, colour in enumerate(palette(count))]
        # Patterns that only repeat the colours still keep the lines apart in grey print.
        patterns = self._patterns if self._crossed else np.arange(count) * (not self._palette.graded)
        colours = [self._palette.colours[hue] for hue in self._hues.codes]
        return list(map(Look, colours, (patterns % _PATTERNS).tolist()))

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
            self.colours = palette(len(values), STROKES[:4] if self.graded else STROKES)

    def texts(self) -> list[str]:
        if self._values.name == "regime" and not self._values.hasnans:
            return [meaning_of(word, self._display) for word in self._values]
        return [self._display.word(value) for value in self._values]

    def add_colour_bar(self, sheet: Sheet) -> None:
        assert self.scale
        colours = ScalarMappable((LogNorm if self.scale.log else Normalize)(*self._limits), RAMP)
        bar = sheet.figure.colorbar(colours, ax=sheet.panels, aspect=28, pad=0.02)
        self.scale.draw(bar.ax, "y", self._limits, sheet.panel_height)


def study_colours(name: str, context: ReportContext) -> dict[str, str]:
    """A colour for each word that the column holds anywhere in the study, listed in the models' order.

    A word's place in its model's list sets its colour, so that studies agree too. Where two models'
    words want one colour, the commoner word has it.
    """
    declared: list[str] = []
    places: dict[str, int] = {}
    held: Counter[str] = Counter()
    for sweep in context.sweeps.values():
        field = sweep.outline.fields.get(name)
        if field and field.kind == "text":
            column = read_column(sweep.rows, field, sweep.outline.fields, None)
            assert isinstance(column, Labels)
            counts = np.bincount(column.codes + 1, minlength=len(column.options) + 1)[1:]
            held += Counter(dict(zip(column.options, counts.tolist(), strict=True)))
            declared += field.meanings
            # Models list their ordinary regimes last, and the first colours are the easiest to tell apart.
            places = {
                word: place for place, word in enumerate(list(field.meanings)[::-1][:_CLEAR_COLOURS])
            } | places
    free = dict(enumerate(palette(max(len(held), len(FILLS)), FILLS)))
    by_count = [word for word, _ in held.most_common()]
    colours = {word: free.pop(places[word]) for word in by_count if places.get(word) in free}
    colours |= zip([word for word in by_count if word not in colours], free.values(), strict=False)
    return {word: colours[word] for word in [*declared, *sorted(held)] if word in held}


def meaning_of(word: str, regime: Display) -> str:
    if regime.field.name != "regime":
        return regime.phrase(word, brief=True)
    meaning = re.sub(r"`(\w+)`", lambda name: name[1].replace("_", " "), regime.field.meanings.get(word, ""))
    return sentence(meaning) or regime.word(word)


class Trace(NamedTuple):
    """One series in one panel. NaN breaks the line."""

    panel: int
    series: int
    x: Floats
    y: Floats
    points: Integers
    """The row of the report's table behind each position."""


def draw_traces(
    sheet: Sheet, traces: list[Trace], series: Series, x: Scale, y: list[Scale], tooltips: Tooltips
) -> list[str]:
    """`y` has a scale for each panel. Returns notes for the reader."""
    in_panel: list[list[Trace]] = [[] for _ in sheet.panels]
    for trace in traces:
        in_panel[trace.panel].append(trace)
    lengths = [len(trace.x) for trace in traces]
    heavy = len(traces) > _MOST_LINES_AS_VECTORS or sum(lengths) > _MOST_POINTS_AS_VECTORS
    marked = not heavy and bool(x.words is not None or np.median(lengths) <= _MOST_MARKED)
    x_limits = _limits([[trace.x for trace in own] for own in in_panel], [x] * len(y))
    y_limits = _limits([[trace.y for trace in own] for own in in_panel], y)
    for place, (panel, own) in enumerate(zip(sheet.panels, in_panel, strict=True)):
        x.draw(panel, "x", x_limits[place], sheet.panel_width)
        y[place].draw(panel, "y", y_limits[place], sheet.panel_height)
        panel.grid(True)
        alike: dict[Look, list[Trace]] = {}
        for trace in own:
            alike.setdefault(series.looks[trace.series], []).append(trace)
            tooltips.add(panel, trace.x, trace.y, trace.points)
        for look, together in alike.items():
            _draw(panel, together, look, marked=marked, heavy=heavy)
    notes = series.explain(sheet, lambda look: Line2D([], [], **_style(look, marked=marked)))
    sheet.lay_out()
    return notes


def _limits(positions: list[list[Floats]], scales: list[Scale]) -> list[Limits]:
    joined = [np.concatenate([np.empty(0), *own]) for own in positions]
    limits: dict[int, Limits] = {}
    for scale in dict.fromkeys(scales):
        places = [place for place, own in enumerate(scales) if own is scale]
        whole = scale.limits(np.concatenate([joined[place] for place in places]))
        own_limits = [scale.limits(joined[p]) if np.isfinite(joined[p]).any() else whole for p in places]
        limits.update(zip(places, shared(own_limits, whole, scale), strict=True))
    return [limits[place] for place in range(len(scales))]


def _draw(panel: Axes, traces: list[Trace], look: Look, *, marked: bool, heavy: bool) -> None:
    x, y = np.hstack([np.pad([own.x, own.y], [(0, 0), (0, 1)], constant_values=np.nan) for own in traces])[
        :, :-1
    ]
    drawn = np.pad(np.isfinite(x + y), 1)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    style = _style(look, marked=marked or bool(alone.any()))
    lone_points = None if marked else np.flatnonzero(alone).tolist()
    panel.plot(x, y, markevery=lone_points, rasterized=heavy, lw=0.7 if heavy else None, **style)


def _style(look: Look, *, marked: bool) -> dict[str, Any]:
    marker = look.marker if marked else "none"
    return {"color": look.colour, "linestyle": look.dashes, "marker": marker, "markerfacecolor": "white"}
