"""Type, rules and colours. The palettes are Paul Tol's and Okabe and Ito's, made for colour-blind readers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.font_manager import fontManager
from matplotlib.style import use

INK = "#1b1b1b"
FAINT_INK = "#6b6b6b"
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
_FONTS = (
    FONT,
    "DejaVu Sans",
    "Noto Serif CJK JP",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "SimSun",
)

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
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "labelsize": 9.5,
            "color": INK,
            "major.size": 3.2,
            "major.width": 0.7,
            "minor.size": 1.8,
            "minor.width": 0.5,
        }.items()
    },
}


@contextmanager
def journal_style() -> Iterator[None]:
    """The same figures whatever the user's matplotlibrc says."""
    installed = {font.name for font in fontManager.ttflist}
    with mpl.rc_context(), catch_warnings():
        mpl.rcdefaults()
        use([_SETTINGS, {"font.family": [font for font in _FONTS if font in installed]}])
        # The SVG keeps such a character as text, for the reader's own fonts.
        filterwarnings("ignore", "Glyph .* missing from font")
        yield


def ramp(count: int) -> list[str]:
    return [to_hex(RAMP(step / max(count - 1, 1))) for step in range(count)]


def strokes(count: int) -> list[str]:
    return list(STROKES[:count]) if count <= len(STROKES) else ramp(count)


def fills(count: int) -> list[str]:
    return list(FILLS[:count]) if count <= len(FILLS) else ramp(count)
