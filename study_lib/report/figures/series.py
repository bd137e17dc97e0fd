"""Lines and points in panels: the look of each series, and the legends that tell them apart."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_hex, to_rgb, to_rgba_array
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D

from study_lib.data.columns import Floats, Integers
from study_lib.report.context import ReportContext
from study_lib.report.display import Display, sentence
from study_lib.report.figures.scales import Limits, Scale, shared
from study_lib.report.figures.sheet import FAINT_INK, INK, Sheet
from study_lib.report.rows import Groups, Rows, differing
from study_lib.study.report_specs.specs import Axis

# The palettes are Paul Tol's and Okabe and Ito's, made for colour-blind readers.
FILLS = (
    *("#77aadd", "#eedd88", "#ee8866", "#44bb99", "#ffaabb", "#99ddff", "#aaaa00", "#dddddd"),
    *("#aa4499", "#117733", "#cc6677", "#bbcc33", "#6655bb", "#997700", "#888888", "#004488"),
)
STROKES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#333333", "#56b4e9", "#882255", "#999933")
DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 1.8)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.6, 1.4)),
    (0, (9, 2)),
)
MARKERS = "os^DvPX<>"
RAMP = LinearSegmentedColormap.from_list("ramp", mpl.colormaps["viridis"].colors[:210])  # type: ignore[attr-defined]
"""Viridis without the yellow end, which is too pale for a line."""

_MOST_IN_ONE_LEGEND = 8
"""With more series than this, colours and patterns get a legend each where they can."""
_MOST_ENTRIES = 40
_PATTERNS = 18
"""After this many, dashes and markers repeat."""
_MOST_WITHOUT_A_COLOUR_BAR = 12
_MOST_MARKED = 16
"""A line of more points than this reads as a curve, and gets no markers."""
_MOST_POINTS_AS_VECTORS = 60_000
_MOST_LINES_AS_VECTORS = 200
_MOST_MARKERS_AS_VECTORS = 5_000
MOST_MARKERS = 50_000
"""More are drawn as a density."""
_CELLS_PER_INCH = 40


class Look(NamedTuple):
    colour: str
    pattern: int = 0
    joined: bool = True
    """False for markers without a line."""


class Series:
    """The first name that varies sets the colour, and all else the pattern: the dashes and the marker.

    Where that would not do, each series has a colour and a pattern of its own. `keys` has a row for each
    series, and `extras` any further words for it, such as a statistic.
    """

    def __init__(self, keys: pd.DataFrame, rows: Rows, extras: list[str] | None = None) -> None:
        self._rows, self._keys, self._extras = rows, keys, extras or [""] * len(keys)
        self._names = differing(keys)
        self._hues = Groups(keys, self._names[:1])
        rest = zip(Groups(keys, self._names[1:]).codes, self._extras, strict=True)
        self._patterns, kinds = pd.Series(list(rest)).factorize()
        self._crossed = len(self._hues) > 1 and 1 < len(kinds) <= min(len(DASHES), len(keys) - 1)
        self._palette = None
        self.looks = [Look(colour, series % _PATTERNS) for series, colour in enumerate(palette(len(keys)))]
        if self._crossed or (len(self._hues) > 1 and len(kinds) == 1):
            self._palette = hues = _Palette(self._hues.keys[self._names[0]], rows)
            # Patterns that only repeat the colours still keep the lines apart in grey print.
            patterns = self._patterns if self._crossed else np.arange(len(keys)) * (not hues.graded)
            colours = [hues.colours[hue] for hue in self._hues.codes]
            self.looks = list(map(Look, colours, (patterns % _PATTERNS).tolist()))

    def explain(self, sheet: Sheet, sample: Callable[[Look], Artist]) -> None:
        """Add the legends, in which `sample` draws each look; or a note, if the series are too many."""
        hues, count = self._palette, len(self.looks)
        too_many = f"The {count:,} series are too many for a legend; the table names them."
        if not hues or (self._crossed and count <= _MOST_IN_ONE_LEGEND):
            if count > _MOST_ENTRIES:
                self._rows.notes.append(too_many)
            elif count > 1 or self._extras[0]:
                sheet.add_legend(map(sample, self.looks), [self._text(n, self._names) for n in range(count)])
            return
        # Markers beside lines may come from a sweep without the columns that set the pattern.
        joined = np.array([look.joined for look in self.looks])
        bare = joined.any() & ~joined & self._keys[self._names[1:]].isna().all(axis=1).to_numpy()
        if hues.bar:
            hues.scale.draw_colour_bar(sheet, hues.bar)
        elif len(self._hues) > _MOST_ENTRIES:
            self._rows.notes.append(too_many)
        else:
            plain = self._crossed & ~bare
            looks = [
                self.looks[n]._replace(pattern=0) if plain[n] else self.looks[n] for n in self._hues.first
            ]
            sheet.add_legend(map(sample, looks), hues.texts, hues.title)
        if self._crossed or self._extras[0]:
            firsts = [row for row in np.unique(self._patterns, return_index=True)[1] if not bare[row]]
            samples = [sample(Look(INK, self._patterns[row], joined[row])) for row in firsts]
            sheet.add_legend(samples, [self._text(row, self._names[1:]) for row in firsts])

    def _text(self, series: int, names: list[str]) -> str:
        phrase = self._rows.phrase({name: self._keys[name].iloc[series] for name in names}, brief=True)
        extra = self._extras[series]
        return f"{phrase}, {extra}" if phrase and extra else phrase or sentence(extra)


class _Palette:
    """The colours of one column's values. Numbers get a ramp, and many numbers a colour bar."""

    def __init__(self, values: pd.Series, rows: Rows) -> None:
        display = rows.display(str(values.name))
        self.graded = display.numeric and not values.hasnans
        self.texts = [display.word(value) for value in values]
        self.title = (
            "" if self.texts == [display.phrase(own, brief=True) for own in values] else display.heading
        )
        self.bar = None
        if self.graded and len(values) > _MOST_WITHOUT_A_COLOUR_BAR:
            self.scale = scale = Scale(display, values)
            limits = scale.limits(scale.place(values), 0)
            self.bar = ScalarMappable((LogNorm if scale.log else Normalize)(*limits), RAMP)
            self.colours = [to_hex(colour) for colour in RAMP(scale.fractions(scale.place(values), limits))]
        elif display.is_regime:
            regimes = study_colours("regime", rows.context)
            self.colours = [regimes.get(word, INK) for word in values]
            self.texts = self.texts if values.hasnans else [meaning_of(word, display) for word in values]
        else:
            self.colours = palette(len(values), STROKES[:4] if self.graded else STROKES)


def palette(count: int, colours: Sequence[str] = STROKES) -> list[str]:
    """The first of the colours, or steps along the ramp if they are too few."""
    return list(colours[:count]) if count <= len(colours) else [*map(to_hex, RAMP(np.linspace(0, 1, count)))]


def study_colours(name: str, context: ReportContext) -> dict[str, str]:
    numbers = context.colour_numbers(name)
    colours = palette(max(len(numbers), len(FILLS)), FILLS)
    return {word: colours[number] for word, number in numbers.items()}


def meaning_of(word: str, display: Display) -> str:
    """For a legend: the word as tables and tooltips have it, and then what a regime means."""
    if not display.is_regime:
        return display.phrase(word, brief=True)
    meaning = re.sub(r"`(\w+)`", lambda name: name[1].replace("_", " "), display.field.meanings.get(word, ""))
    return ": ".join(filter(None, [display.word(word), meaning]))


class Trace(NamedTuple):
    """One series in one panel. NaN breaks the line."""

    panel: int
    series: int | None
    """None for markers that belong to no series, which are grey."""
    x: Floats
    y: Floats
    points: Integers
    """The row of the report's table behind each position."""
    joined: bool = True


def draw_traces(sheet: Sheet, traces: list[Trace], series: Series, scales: list[tuple[Scale, Scale]]) -> None:
    """`scales` has the two of each panel."""
    assert sheet.tooltips
    in_panel = [[trace for trace in traces if trace.panel == place] for place in range(len(scales))]
    lengths = [len(trace.x) for trace in traces if trace.joined]
    markers = sum(len(trace.x) for trace in traces if not trace.joined)
    heavy = len(lengths) > _MOST_LINES_AS_VECTORS or sum(lengths) > _MOST_POINTS_AS_VECTORS
    marked = not (heavy or markers) and bool(scales[0][0].words or np.median(lengths) <= _MOST_MARKED)
    if not lengths and len(series.looks) <= len(MARKERS) and not any(look.pattern for look in series.looks):
        series.looks = [look._replace(pattern=number) for number, look in enumerate(series.looks)]
    with_lines = {trace.series for trace in traces if trace.joined}
    series.looks = [look._replace(joined=number in with_lines) for number, look in enumerate(series.looks)]
    x_limits = _limits([[trace.x for trace in own] for own in in_panel], [x for x, _ in scales])
    y_limits = _limits([[trace.y for trace in own] for own in in_panel], [y for _, y in scales])
    densities: list[dict[Look, Floats]] = [{} for _ in scales]
    cells = [round(inches * _CELLS_PER_INCH) for inches in (sheet.panel_height, sheet.panel_width)]
    crowd = markers / len(sheet.panels)
    size = 1.2 if crowd > 2000 else 3.2 if crowd > 150 else 4.5
    for place, (panel, (x, y)) in enumerate(zip(sheet.panels, scales, strict=True)):
        x.draw(panel, "x", x_limits[place], sheet.panel_width)
        y.draw(panel, "y", y_limits[place], sheet.panel_height)
        panel.grid(True)
        alike: dict[Look, list[Trace]] = {}
        for trace in in_panel[place]:
            look = Look(FAINT_INK) if trace.series is None else series.looks[trace.series]
            # The legend shows markers behind a line as circles.
            look = look if trace.joined == look.joined else Look(look.colour, joined=False)
            alike.setdefault(look, []).append(trace)
            sheet.tooltips.add(panel, trace.x, trace.y, trace.points)
        for look, together in alike.items():
            if look.joined:
                _draw_lines(panel, together, look, marked=marked, heavy=heavy)
                continue
            xs, ys = np.hstack([[trace.x, trace.y] for trace in together])
            if markers > MOST_MARKERS:
                shares = y.fractions(ys, y_limits[place]), x.fractions(xs, x_limits[place])
                densities[place][look] = np.histogram2d(*shares, cells, [(0, 1)] * 2)[0]
            else:
                pale = look._replace(colour=to_hex(0.45 + 0.55 * np.array(to_rgb(look.colour))))
                style = style_of(pale if lengths else look, size=size)
                panel.plot(xs, ys, rasterized=markers > _MOST_MARKERS_AS_VECTORS, zorder=1.9, **style)
    if markers > MOST_MARKERS:
        _draw_densities(sheet, densities, alone=not lengths)
    series.explain(sheet, lambda look: Line2D([], [], **style_of(look, marked=marked)))


def _draw_densities(sheet: Sheet, densities: list[dict[Look, Floats]], *, alone: bool) -> None:
    """One series alone gets a colour bar. Otherwise a cell mixes the colours of the series in it."""
    most = max(np.sum(list(counts.values()), axis=0).max() for counts in densities)
    shades = ScalarMappable(LogNorm(1, max(most, 10)), RAMP.reversed())
    with_bar = alone and len({look for counts in densities for look in counts}) == 1
    for panel, counts in zip(sheet.panels, densities, strict=True):
        if not counts:
            continue
        stack = np.dstack(list(counts.values()))
        total = stack.sum(axis=2)
        image = shades.to_rgba(total)
        if not with_bar:
            image = stack / np.maximum(total, 1)[..., None] @ to_rgba_array([look.colour for look in counts])
            image[..., 3] *= (0.2 + 0.8 * np.log1p(total) / np.log1p(most)) * (1 if alone else 0.55)
        cells = BboxImage(panel.bbox, origin="lower", interpolation="nearest", zorder=1.7)
        cells.set_data(image.clip(0, 1))
        panel.add_artist(cells).set_in_layout(False)
    if with_bar:
        scale = Scale(Display.number("Cases in a cell"), axis=Axis.model_construct(name="", scale="log"))
        scale.draw_colour_bar(sheet, shades)
    sheet.rows.notes.append(
        "The points are too many to mark, and are shown as a density: the darker, the more."
    )


def _limits(positions: list[list[Floats]], scales: list[Scale]) -> list[Limits]:
    joined = [np.concatenate([np.empty(0), *own]) for own in positions]
    limits: dict[int, Limits] = {}
    for scale in dict.fromkeys(scales):
        places = [place for place, own in enumerate(scales) if own is scale]
        whole = scale.limits(np.concatenate([joined[place] for place in places]))
        own_limits = [scale.limits(joined[p]) if np.isfinite(joined[p]).any() else whole for p in places]
        limits.update(zip(places, shared(own_limits, whole, scale), strict=True))
    return [limits[place] for place in range(len(scales))]


def _draw_lines(panel: Axes, traces: list[Trace], look: Look, *, marked: bool, heavy: bool) -> None:
    broken = [np.pad([own.x, own.y], [(0, 0), (0, 1)], constant_values=np.nan) for own in traces]
    x, y = np.hstack(broken)[:, :-1]
    drawn = np.pad(np.isfinite(x + y), 1)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    style = style_of(look, marked=marked or bool(alone.any()))
    lone_points = None if marked else np.flatnonzero(alone).tolist()
    panel.plot(x, y, markevery=lone_points, rasterized=heavy, lw=0.7 if heavy else None, **style)


def style_of(look: Look, *, marked: bool = False, size: float = 4.5) -> dict[str, Any]:
    dashes, marker = DASHES[look.pattern % len(DASHES)], MARKERS[look.pattern % len(MARKERS)]
    if not look.joined:
        return {"ls": "none", "marker": marker, "ms": size, "mec": look.colour, "mfc": (look.colour, 0.2)}
    return {"color": look.colour, "ls": dashes, "marker": marker if marked else "none", "mfc": "white"}
