"""The sheet that a figure is drawn on: its style, its panels, the legends under them, and its files."""

import base64
import hashlib
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO, StringIO
from pathlib import Path
from string import ascii_lowercase
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
import numpy as np
from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.style import use
from matplotlib.text import Text

from study_lib._errors import StudyError
from study_lib.report.rows import Groups, Rows
from study_lib.report.text import one_line

INK = "#1b1b1b"
FAINT_INK = "#6b6b6b"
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

FONT = "STIXGeneral"
# The first two come with matplotlib; the others, where installed, add the East Asian scripts.
_FONTS = (FONT, "DejaVu Sans", "Noto Serif CJK JP", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "SimSun")

_SETTINGS: dict[str, Any] = {
    "font.size": 10,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.labelsize": 10.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.titlepad": 5,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.35,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.8,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.title_fontsize": 9.5,
    "legend.columnspacing": 1.6,
    "legend.handletextpad": 0.6,
    "legend.labelspacing": 0.35,
    "legend.borderaxespad": 0,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 20_000,
}
_TICKS = {"labelsize": 9.5, "major.size": 3.2, "major.width": 0.7, "minor.size": 1.8, "minor.width": 0.5}
LETTERS_PER_INCH = 15
_MOST_PANELS = 36
_PANEL_LETTERS = [letter * times for times in (1, 2) for letter in ascii_lowercase]
_WIDTHS = {1: 4.9, 2: 7.2, 3: 7.2, 4: 9.2}
"""Inches, by the number of panels in a row. A journal's page takes 7.2."""
_MARGINS = (0.65, 0.55)
_GAP = 0.07
_STAND_INS = f"'{FONT}', 'STIX Two Text', 'Times New Roman', 'DejaVu Sans', serif"
"""For drawing programs that ignore an embedded font, and for letters that it lacks."""


@contextmanager
def journal_style() -> Iterator[None]:
    """The same figures whatever the user's matplotlibrc says."""
    installed = {font.name for font in fontManager.ttflist}
    with mpl.rc_context(), catch_warnings():
        mpl.rcdefaults()
        use([_SETTINGS, {"font.family": [font for font in _FONTS if font in installed]}])
        use({f"{axis}tick.{key}": value for axis in "xy" for key, value in _TICKS.items()})
        # The SVG keeps such a character as text, for the reader's own fonts.
        filterwarnings("ignore", "Glyph .* missing from font")
        yield


def palette(count: int, colours: Sequence[str] = STROKES) -> list[str]:
    """The first of the colours, or steps along the ramp if they are too few."""
    return list(colours[:count]) if count <= len(colours) else [*map(to_hex, RAMP(np.linspace(0, 1, count)))]


class Sheet:
    def __init__(self, titles: Sequence[str], columns: int | None = None, shape: float = 0.76) -> None:
        """One panel for each title; `shape` is a panel's height over its width."""
        count = len(titles)
        if count > _MOST_PANELS:
            raise StudyError(
                f"the figure would have {count:,} panels, and the limit is {_MOST_PANELS}; "
                "use `by` instead of `facet`, or narrow the cases with `where`"
            )
        self.columns = columns or (2 if count == 4 else min(count, 3 if count <= 9 else 4))
        lines, width = math.ceil(count / self.columns), _WIDTHS[self.columns]
        self.panel_width = (width - _MARGINS[0]) / self.columns - 0.1
        self.panel_height = self.panel_width * (shape if self.columns < 3 else max(shape, 1))
        headings = [
            wrapped(f"({letter}) {title}".rstrip() if count > 1 else title, self.panel_width)
            for letter, title in zip(_PANEL_LETTERS, titles, strict=False)
        ]
        headroom = 0.19 * max(len(heading.splitlines()) for heading in headings)
        self.figure = Figure((width, lines * (self.panel_height + headroom + 0.1) + _MARGINS[1]))
        FigureCanvasAgg(self.figure)
        grid = self.figure.add_gridspec(lines, self.columns)
        self.panels = [self.figure.add_subplot(grid[place], title=own) for place, own in enumerate(headings)]
        self._legends: list[Legend] = []

    def add_legend(self, entries: Sequence[tuple[Artist, str]], title: str = "") -> None:
        """In as few lines as fit the sheet's width, and then in as few columns."""
        room = self.figure.get_figwidth() - 0.3
        handles, texts = [handle for handle, _ in entries], [wrapped(text, room - 0.5) for _, text in entries]
        length = 1.7 if isinstance(handles[0], Patch) else 2.8
        for lines in range(math.ceil(len(entries) / 8), len(entries) + 1):
            columns = math.ceil(len(entries) / lines)
            legend = Legend(
                self.figure, handles, texts, ncols=columns, handlelength=length, loc="upper center"
            )
            legend.set_title(wrapped(title, room))
            if legend.get_window_extent().width <= room * self.figure.dpi:
                break
        self.figure.legends.append(legend)
        self._legends.append(legend)

    def lay_out(self) -> None:
        """Fix every panel's place. Call it once all text around the panels is there."""
        self._drop_repeated_labels()
        for text in self.figure.findobj(Text):
            if "\n" in text.get_text():
                text.set_linespacing(1.1)
        heights = [legend.get_window_extent().height / self.figure.dpi + _GAP for legend in self._legends]
        height = self.figure.get_figheight() + sum(heights)
        self.figure.set_figheight(height)
        for place, legend in enumerate(self._legends):
            legend.set_bbox_to_anchor((0.5, (sum(heights[place:]) - _GAP / 2) / height))
            legend.set_in_layout(False)
        below = sum(heights) / height
        engine = ConstrainedLayoutEngine(w_pad=0.06, h_pad=0.05, wspace=0.02, rect=(0, below, 1, 1 - below))
        engine.execute(self.figure)

    def save(self, stem: Path, title: str) -> dict[str, Any]:
        """Write the three files, and return the figure as the page takes it."""
        stem.parent.mkdir(parents=True, exist_ok=True)
        title = one_line(title)
        self.figure.savefig(stem.with_suffix(".png"), dpi=300, metadata={"Title": title})
        self.figure.savefig(
            stem.with_suffix(".pdf"), dpi=300, metadata={"Title": title, "CreationDate": None}
        )
        text = StringIO()
        # The salt keeps the ids of one figure apart from another's on the page.
        with mpl.rc_context({"svg.hashsalt": stem.name}):
            unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
            self.figure.savefig(text, format="svg", dpi=200, metadata={"Title": title, **unsigned})
        letters = {letter for label in self.figure.findobj(Text) for letter in label.get_text()}
        svg = self_contained(text.getvalue(), letters)
        stem.with_suffix(".svg").write_text(svg, encoding="utf-8")
        # The page needs neither the file's preamble nor the group ids, which every figure repeats.
        view, body = re.findall(r'viewBox="[^"]+"', svg)[0], svg[svg.index("<defs>") :]
        return {
            "svg": f"<svg {view}>" + re.sub(r'<g id="[^"]*"', "<g", body),
            "inches": self.figure.get_figwidth(),
        }

    def _drop_repeated_labels(self) -> None:
        """A panel leaves the labels to its neighbour below, or on its left, where they would be the same."""
        beside = [(own, self.panels[n - 1], "y") for n, own in enumerate(self.panels) if n % self.columns]
        above = [(*pair, "x") for pair in zip(self.panels, self.panels[self.columns :], strict=False)]
        for panel, neighbour, which in [*reversed(beside), *above]:
            axis, other = (getattr(axes, f"{which}axis") for axes in (panel, neighbour))
            if axis.get_label_text() == other.get_label_text():
                axis.set_label_text("")
                if (axis.get_view_interval() == other.get_view_interval()).all():
                    axis.set_tick_params(label1On=False)


def faceted(facets: Groups, rows: Rows, shape: float = 0.76, repeats: int = 1) -> Sheet:
    """With several names, a column of panels for each value of the last, if that gives a full grid."""
    columns = facets.keys[facets.names[-1]].nunique(dropna=False) if len(facets.names) > 1 else 0
    full = columns in (2, 3, 4) and len(Groups(facets.keys, facets.names[:-1])) * columns == len(facets)
    if repeats > 1 and 1 < len(facets) <= 4:
        columns, full = len(facets), True
    titles = [rows.phrase(facets.key(group)) if group < _MOST_PANELS else "" for group in range(len(facets))]
    return Sheet(titles * repeats, columns if full else None, shape)


def wrapped(text: str, inches: float, lines: int = 4) -> str:
    width = max(6, int(inches * LETTERS_PER_INCH))
    text = one_line(text)
    clauses = text.replace(", ", ",\n").splitlines()
    if len(text) > width and len(clauses) == 2 <= lines and max(map(len, clauses)) <= 1.1 * width:
        return "\n".join(clauses)
    return textwrap.fill(text, width, max_lines=lines, placeholder="…")


def self_contained(svg: str, letters: set[str]) -> str:
    """With the font for these letters inside, and a hundredth of a point as the finest step of a path."""
    subsetter = subset.Subsetter(subset.Options(hinting=False, drop_tables=["FFTM", "GSUB", "MATH"]))
    subsetter.populate(text="".join(letters))
    with TTFont(str(findfont(FONT)), recalcTimestamp=False) as whole, BytesIO() as packed:
        subsetter.subset(whole)
        whole.flavor = "woff"
        whole.save(packed)
        font = packed.getvalue()
    # Figures share a page, and each has its own selection of letters.
    family = "figure-" + hashlib.sha256(font).hexdigest()[:8]

    def tidied(tag: re.Match[str]) -> str:
        if tag[0].startswith("<path d="):
            return re.sub(r"(\.[0-9]{2})[0-9]+(?=\s)", r"\1", tag[0])
        return re.sub(rf"'{FONT}'(, '[^']+')*", f"'{family}', {_STAND_INS}", tag[0])

    source = f"url(data:font/woff;base64,{base64.b64encode(font).decode()})"
    face = f"@font-face{{font-family: '{family}'; src: {source}}}"
    return re.sub(r"<[^>]+>", tidied, svg).replace("</style>", face + "</style>", 1)
