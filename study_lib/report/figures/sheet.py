"""The sheet that a figure is drawn on: its panels, the legends under them, and its three files."""

import math
import textwrap
from collections.abc import Sequence
from io import StringIO
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.text import Text

from study_lib._errors import StudyError
from study_lib.report.figures.svg import for_the_page, self_contained
from study_lib.report.groups import Groups
from study_lib.report.rows import Rows
from study_lib.report.words import one_line

LETTERS_PER_INCH = 15
_MOST_PANELS = 36
_WIDTHS = {1: 4.9, 2: 7.2, 3: 7.2, 4: 9.2}
"""Inches, by the number of panels in a row. A journal's page takes 7.2."""
_MARGINS = (0.65, 0.55)
_GAP = 0.07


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
            wrapped(f"({_letter(place)}) {title}".rstrip() if count > 1 else title, self.panel_width)
            for place, title in enumerate(titles)
        ]
        headroom = 0.19 * max(len(heading.splitlines()) for heading in headings)
        self.figure = Figure((width, lines * (self.panel_height + headroom + 0.1) + _MARGINS[1]))
        FigureCanvasAgg(self.figure)
        grid = self.figure.add_gridspec(lines, self.columns)
        self.panels = [self.figure.add_subplot(grid[place]) for place in range(count)]
        for panel, heading in zip(self.panels, headings, strict=True):
            panel.set_title(heading)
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
        return {"svg": for_the_page(svg), "inches": self.figure.get_figwidth()}

    def _drop_repeated_labels(self) -> None:
        """A panel leaves the labels to its neighbour below, or on its left, where they would be the same."""
        for place, panel in reversed(list(enumerate(self.panels))):
            if place % self.columns and _drop_if_same(panel, self.panels[place - 1], "y"):
                panel.tick_params(labelleft=False)
        for panel, below in zip(self.panels, self.panels[self.columns :], strict=False):
            if _drop_if_same(panel, below, "x"):
                panel.tick_params(labelbottom=False)


def _drop_if_same(panel: Axes, neighbour: Axes, which: str) -> bool:
    """Drop a repeated axis title, and tell whether the ticks are repeated too."""
    axis, other = (getattr(axes, f"{which}axis") for axes in (panel, neighbour))
    if axis.get_label_text() != other.get_label_text():
        return False
    axis.set_label_text("")
    return bool((axis.get_view_interval() == other.get_view_interval()).all())


def facet_columns(facets: Groups) -> int | None:
    """With several names, a column of panels for each value of the last, if that gives a full grid."""
    count = facets.keys[facets.names[-1]].nunique(dropna=False) if len(facets.names) > 1 else 0
    return (
        count
        if count in (2, 3, 4) and len(Groups(facets.keys, facets.names[:-1])) * count == len(facets)
        else None
    )


def facet_titles(facets: Groups, rows: Rows) -> list[str]:
    keys = (facets.key(group) for group in range(min(len(facets), _MOST_PANELS + 1)))
    titles = [rows.phrase(key) for key in keys]
    return titles + [""] * (len(facets) - len(titles))


def wrapped(text: str, inches: float, lines: int = 4) -> str:
    width = max(6, int(inches * LETTERS_PER_INCH))
    text = one_line(text)
    clauses = text.replace(", ", ",\n").splitlines()
    if len(text) > width and len(clauses) == 2 <= lines and max(map(len, clauses)) <= 1.1 * width:
        return "\n".join(clauses)
    return textwrap.fill(text, width, max_lines=lines, placeholder="…")


def _letter(place: int) -> str:
    return ascii_lowercase[place % 26] * (place // 26 + 1)
