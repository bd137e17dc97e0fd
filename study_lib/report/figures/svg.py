"""matplotlib's SVG, made to look the same in every browser while its text stays text."""

import base64
import hashlib
import re
from io import BytesIO

from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
from matplotlib.font_manager import findfont

from study_lib.report.figures.style import FONT

_STAND_INS = f"'{FONT}', 'STIX Two Text', 'Times New Roman', 'DejaVu Sans', serif"
"""For drawing programs that ignore an embedded font, and for letters that it lacks."""


def self_contained(svg: str, letters: set[str]) -> str:
    """With the font for these letters inside, and a hundredth of a point as the finest step of a path."""
    font = _font(letters)
    # Figures share a page, and each has its own selection of letters.
    family = "figure-" + hashlib.sha256(font).hexdigest()[:8]

    def tidied(tag: re.Match[str]) -> str:
        if tag[0].startswith("<path d="):
            return re.sub(r"(\.[0-9]{2})[0-9]+(?=\s)", r"\1", tag[0])
        return re.sub(rf"'{FONT}'(, '[^']+')*", f"'{family}', {_STAND_INS}", tag[0])

    source = f"url(data:font/woff;base64,{base64.b64encode(font).decode()})"
    face = f"@font-face{{font-family: '{family}'; src: {source}}}"
    return re.sub(r"<[^>]+>", tidied, svg).replace("</style>", face + "</style>", 1)


def for_the_page(svg: str) -> str:
    """Without the file's preamble, and without the group ids that every figure repeats."""
    view = re.findall(r'viewBox="[^"]+"', svg)[0]
    return f"<svg {view}>" + re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<defs>") :])


def _font(letters: set[str]) -> bytes:
    subsetter = subset.Subsetter(subset.Options(hinting=False, drop_tables=["FFTM", "GSUB", "MATH"]))
    subsetter.populate(text="".join(letters))
    packed = BytesIO()
    with TTFont(str(findfont(FONT)), recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(packed)
    return packed.getvalue()
