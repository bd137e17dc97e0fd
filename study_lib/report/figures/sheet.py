"""The sheet that a figure is drawn on: its style, its panels, the legends under them, and its files."""

import base64
import hashlib
import html
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO, StringIO
from pathlib import Path
from string import ascii_lowercase
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.style import use
from matplotlib.text import Text

from study_lib._errors import StudyError
from study_lib.report.display import listed
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.maths import FORMULA, OPENING, one_line, plain, rewritten
from study_lib.report.rows import Groups, Rows
from study_lib.study.report_specs.specs import PANELS

INK = "#1b1b1b"
FAINT_INK = "#6b6b6b"

FONT = "STIXGeneral"
# The first comes with matplotlib; the others, where installed, add the East Asian scripts.
_FURTHER_FONTS = (
    *("DejaVu Sans", "Noto Serif CJK JP", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("SimSun", "Yu Gothic", "Malgun Gothic", "Hiragino Sans", "Arial Unicode MS"),
)
_GENERIC_FONTS = {"serif": FONT, "sans-serif": "DejaVu Sans", "monospace": "DejaVu Sans Mono"}
_NARROW = 110
"""Millimetres; a figure of less is for one column of a page, and gets smaller text."""

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,
    "mathtext.fontset": "stix",
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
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
    "legend.columnspacing": 1.6,
    "legend.handletextpad": 0.6,
    "legend.labelspacing": 0.35,
    "legend.borderaxespad": 0,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 20_000,
}
_TEXT_SIZES: dict[str, float] = {"font.size": 10, "axes.labelsize": 10.5, "axes.titlesize": 10.5}
_TEXT_SIZES |= dict.fromkeys(
    ("xtick.labelsize", "ytick.labelsize", "legend.fontsize", "legend.title_fontsize"), 9.5
)
_TICKS = {"major.size": 3.2, "major.width": 0.7, "minor.size": 1.8, "minor.width": 0.5}
_LEAST_PANEL_WIDTH = 1.2
_PANEL_LETTERS = [letter * times for times in (1, 2) for letter in ascii_lowercase]
_WIDTHS = {1: 4.9, 2: 7.2, 3: 7.2, 4: 9.2}
"""Inches, by the number of panels in a row. A journal's page takes 7.2."""
_MARGINS = (0.65, 0.55)
_GAP = 0.07
_STAND_INS = "'STIX Two Text', 'Times New Roman', 'DejaVu Sans', serif"
"""For drawing programs that ignore an embedded font, and for letters that it lacks."""


@contextmanager
def journal_style(rows: Rows) -> Iterator[None]:
    """The same figures whatever the user's matplotlibrc says."""
    style, installed = rows.style, {font.name.lower(): font.name for font in fontManager.ttflist}
    asked = (style.font or FONT).lower()
    font = _GENERIC_FONTS.get(asked) or installed.get(asked, FONT)
    if asked not in {**_GENERIC_FONTS, **installed}:
        rows.warn(f"The font {style.font} is not installed, so the figure is set in {FONT}.")
    fonts = [own for own in dict.fromkeys([font, FONT, *_FURTHER_FONTS]) if own.lower() in installed]
    with mpl.rc_context(), catch_warnings():
        mpl.rcdefaults()
        use([_SETTINGS, _TEXT_SIZES, {"font.family": fonts}])
        use({f"{axis}tick.{key}": value for axis in "xy" for key, value in _TICKS.items()})
        if size := style.font_size or (8 if style.width and style.width < _NARROW else None):
            use(dict.fromkeys(_TEXT_SIZES, size))
        if font != FONT:
            faces = {"rm": "normal", "it": "italic", "cal": "italic", "bf": "bold"}
            name = font.replace("-", r"\-")
            use({f"mathtext.{key}": f"{name}:{face}" for key, face in faces.items()})
            use({"mathtext.fontset": "custom", "mathtext.fallback": "stix"})
        # `Sheet.save` names such characters, all in one notice.
        filterwarnings("ignore", "Glyph .* missing from font")
        yield


def letters_in(inches: float) -> float:
    return float(inches * 150 / mpl.rcParams["font.size"])


class Sheet:
    def __init__(self, titles: Sequence[str], rows: Rows, columns: int = 0, shape: float = 0.76) -> None:
        """One panel for each title; `shape` is a panel's height over its width."""
        self.rows, self._laid_out = rows, False
        self.tooltips: Tooltips | None = None
        style, count, em = rows.style, len(titles), mpl.rcParams["font.size"] / 10
        PANELS.check(count)
        self.columns = columns or (2 if count == 4 else min(count, 3 if count <= 9 else 4))
        width = style.width / 25.4 if style.width else _WIDTHS[self.columns]
        across, self._height = width - _MARGINS[0] * em, style.height and style.height / 25.4
        self.columns = max(1, min(self.columns, int(across / (_LEAST_PANEL_WIDTH * em))))
        lines = math.ceil(count / self.columns)
        self.panel_width = max(across / self.columns - 0.1, 0.3)
        self.panel_height = self.panel_width * (shape if self.columns < 3 else max(shape, 1))
        headings = [
            wrapped(f"({letter}) {title}".rstrip() if count > 1 else title, self.panel_width)
            for letter, title in zip(_PANEL_LETTERS, titles, strict=False)
        ]
        headroom = 0.19 * em * max(len(heading.splitlines()) for heading in headings) + 0.1
        if self._height:
            self.panel_height = max((self._height - _MARGINS[1] * em) / lines - headroom - 0.1, 0.3)
        self.figure = Figure((width, lines * (self.panel_height + headroom) + _MARGINS[1] * em))
        FigureCanvasAgg(self.figure)
        grid = self.figure.add_gridspec(lines, self.columns)
        self.panels = [self.figure.add_subplot(grid[place], title=own) for place, own in enumerate(headings)]

    def add_legend(self, samples: Iterable[Artist], words: Iterable[str], title: str = "") -> None:
        """In as few lines as fit the sheet's width, and then in as few columns."""
        room = self.figure.get_figwidth() - 0.3
        handles, texts = list(samples), [wrapped(text, room - 0.5) for text in words]
        length = 1.7 if isinstance(handles[0], Patch) else 2.8
        for lines in range(math.ceil(len(texts) / 8), len(texts) + 1):
            columns = math.ceil(len(texts) / lines)
            legend = Legend(
                self.figure, handles, texts, ncols=columns, handlelength=length, loc="upper center"
            )
            legend.set_title(wrapped(title, room))
            _typeset(legend)
            if legend.get_window_extent().width <= room * self.figure.dpi:
                break
        self.figure.legends.append(legend)

    def lay_out(self) -> None:
        """Fix every panel's place, once all text around the panels is there. Otherwise `save` does."""
        self._laid_out = True
        self._drop_repeated_labels()
        _typeset(self.figure)
        legends = self.figure.legends
        heights = [legend.get_window_extent().height / self.figure.dpi + _GAP for legend in legends]
        height = self._height or self.figure.get_figheight() + sum(heights)
        self.figure.set_figheight(height)
        for place, legend in enumerate(legends):
            legend.set_bbox_to_anchor((0.5, (sum(heights[place:]) - _GAP / 2) / height))
            legend.set_in_layout(False)
        below = sum(heights) / height
        engine = ConstrainedLayoutEngine(
            w_pad=0.06, h_pad=0.05, wspace=0.02, rect=(0, below, 1, max(1 - below, 0.01))
        )
        with catch_warnings():
            filterwarnings("error", "constrained_layout not applied")
            try:
                engine.execute(self.figure)
            except UserWarning:
                raise StudyError(
                    "the text leaves no room for the panels; in `style`, give a greater `width` or `height`, "
                    "or a smaller `font_size`"
                ) from None

    def save(self, stem: Path, title: str) -> dict[str, Any]:
        """Write the three files, and return the figure and its tooltips as the page takes them."""
        if not self._laid_out:
            self.lay_out()
        stem.parent.mkdir(parents=True, exist_ok=True)
        named, text = {"Title": one_line(title)}, StringIO()
        self.figure.savefig(stem.with_suffix(".png"), dpi=300, metadata=named)
        self.figure.savefig(stem.with_suffix(".pdf"), dpi=300, metadata=named | {"CreationDate": None})
        # The salt keeps the ids of one figure apart from another's on the page.
        with mpl.rc_context({"svg.hashsalt": stem.name}):
            unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
            self.figure.savefig(text, format="svg", dpi=200, metadata=named | unsigned)
        letters = set(html.unescape("".join(re.findall(r">([^<]*)</(?:text|tspan)>", text.getvalue()))))
        lacking = (_lacking(font, letters) for font in mpl.rcParams["font.family"])
        if missing := sorted(set.intersection(*lacking)):
            self.rows.warn(
                f"No installed font has {listed(missing[:5])}{' and more' * (len(missing) > 5)}, so the PNG "
                "and PDF show boxes; install one, such as Noto Sans CJK, and name it as `font` in `style`."
            )
        svg = _self_contained(text.getvalue(), letters)
        stem.with_suffix(".svg").write_text(svg, encoding="utf-8")
        # The page needs neither the file's preamble nor the group ids, which every figure repeats.
        view, body = re.findall(r'viewBox="[^"]+"', svg)[0], svg[svg.index("<defs>") :]
        body = re.sub(r'<g id="region-([0-9]+)"', r'<g data-region="\1"', body)
        figure = {
            "svg": f"<svg {view}>" + re.sub(r'<g id="[^"]*"', "<g", body),
            "inches": self.figure.get_figwidth(),
            "ems": round(self.figure.get_figwidth() * 72 / mpl.rcParams["xtick.labelsize"], 1),
        }
        return {"figure": figure} | ({"tooltips": self.tooltips.packed()} if self.tooltips else {})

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


def _lacking(family: str, letters: set[str]) -> set[str]:
    font = get_font(findfont(FontProperties(family=[family])))
    return {letter for letter in letters if not letter.isspace() and not font.get_char_index(ord(letter))}


def _typeset(artist: Artist) -> None:
    """Turn the formulas of `labels` into matplotlib's mathematics, and set lines closely."""
    for text in artist.findobj(Text):
        content = text.get_text()
        if "\n" in content:
            text.set_linespacing(1.1)
        if OPENING in content:
            text.set(text=rewritten(content, lambda words: words.replace("$", r"\$")), parse_math=True)
            # Beside a formula, matplotlib takes all letters from one font.
            letters, fonts = set(FORMULA.sub("", content)), mpl.rcParams["font.family"]
            text.set_fontfamily(min(fonts, key=lambda font: len(_lacking(font, letters))))


def faceted(facets: Groups, rows: Rows, shape: float = 0.76, repeats: int = 1) -> Sheet:
    """With several names, a column of panels for each value of the last, if that gives a full grid."""
    columns = facets.keys[facets.names[-1]].nunique(dropna=False) if len(facets.names) > 1 else 0
    full = columns in (2, 3, 4) and len(Groups(facets.keys, facets.names[:-1])) * columns == len(facets)
    if repeats > 1 and 1 < len(facets) <= 4:
        columns, full = len(facets), True
    titles = [rows.phrase(facets.key(group)) if group < PANELS.most else "" for group in range(len(facets))]
    return Sheet(titles * repeats, rows, columns if full else 0, shape)


def wrapped(text: str, inches: float, lines: int = 4) -> str:
    width = max(6, int(letters_in(inches)))
    # While the lines are measured, a formula is a word of about its printed length.
    formulas = (found[0] for found in FORMULA.finditer(text))
    text = one_line(
        FORMULA.sub(lambda found: OPENING.ljust(min(len(plain(found[0])), width), "\ufdd3"), text)
    )
    clauses = text.replace(", ", ",\n").splitlines()
    if len(text) > width and len(clauses) == 2 <= lines and max(map(len, clauses)) <= 1.1 * width:
        text = "\n".join(clauses)
    else:
        text = textwrap.fill(text, width, max_lines=lines, placeholder="…")
    return re.sub(f"{OPENING}\ufdd3*", lambda _: next(formulas, ""), text).replace("\ufdd3", "")


def _self_contained(svg: str, letters: set[str]) -> str:
    """With the fonts for these letters inside, and a hundredth of a point as the finest step of a path."""
    faces: dict[FontProperties, tuple[str, str]] = {}

    def tidied(tag: re.Match[str]) -> str:
        if tag[0].startswith("<path d="):
            return re.sub(r"(\.[0-9]{2})[0-9]+(?=\s)", r"\1", tag[0])
        if not (families := re.search(r"font-family: '([^']+)'(, '[^']+')*", tag[0])):
            return tag[0]
        slanted, bold = (re.search(f"font-{key}: ([a-z0-9]+)", tag[0]) for key in ("style", "weight"))
        face = FontProperties(
            family=[families[1]], style="italic" if slanted else "normal", weight=700 if bold else 400
        )
        if face not in faces:
            faces[face] = _embedded(face, letters)
        return tag[0].replace(families[0], f"font-family: '{faces[face][0]}', '{families[1]}', {_STAND_INS}")

    svg = re.sub(r"<[^>]+>", tidied, svg)
    return svg.replace("</style>", "".join(rule for _, rule in faces.values()) + "</style>", 1)


def _embedded(face: FontProperties, letters: set[str]) -> tuple[str, str]:
    """A name for the font, and the CSS that holds these letters of it."""
    subsetter = subset.Subsetter(subset.Options(hinting=False, drop_tables=["FFTM", "GSUB", "MATH"]))
    subsetter.populate(text="".join(letters))
    with TTFont(str(findfont(face)), recalcTimestamp=False, fontNumber=0) as whole, BytesIO() as packed:
        subsetter.subset(whole)
        whole.flavor = "woff"
        whole.save(packed)
        font = packed.getvalue()
    # Figures share a page, and each has its own selection of letters.
    family = "figure-" + hashlib.sha256(font).hexdigest()[:8]
    source = f"url(data:font/woff;base64,{base64.b64encode(font).decode()})"
    form = f"font-style: {face.get_style()}; font-weight: {face.get_weight()}"
    return family, f"@font-face{{font-family: '{family}'; {form}; src: {source}}}"
