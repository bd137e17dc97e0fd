"""One panel of a map: how its cases lie, and the regions that follow, in no more detail than a file bears."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from study_lib.data.columns import Floats, Integers
from study_lib.report.maps import mesh as meshes
from study_lib.report.maps.bands import band_outlines
from study_lib.report.maps.regions import boundary_size, outlines

Origin = Literal["given", "refined", "reshaped", "worked out"]
"""How the axes came about: as the sweep's own names, by `refine` on them or on others, or from the cases."""

_FINEST = 520
_COARSEST = 8
_MOST_CROSSINGS = 40_000
_LEAST_FILL = {"given": 0.12, "worked out": 0.45, "refined": 1, "reshaped": 1}
"""The share of a grid's crossings that must hold a case for the others to count as holes in it."""


@dataclass(frozen=True)
class Regions:
    loops: dict[int, list[Floats]]
    """For each label, with the region on the left."""
    mesh: meshes.Mesh | None
    coarsened: bool

    def areas(self) -> dict[int, float]:
        """Inside the unit square, which is the panel."""
        return {label: sum(map(_visible_area, loops)) for label, loops in self.loops.items()}


def regions_of(
    x: Floats,
    y: Floats,
    labels: Integers,
    word_widths: tuple[float, float],
    origin: Origin,
    most_vertices: int,
) -> Regions:
    """`word_widths` is the width of a word on each axis, or 0 where the axis holds numbers."""
    x, y, finest = x.round(11), y.round(11), _FINEST
    while True:
        mesh, loops = None, None
        if any(word_widths) or x.min() == x.max() or y.min() == y.max():
            loops = _bands(x, y, labels, word_widths, finest)
        else:
            mesh = _mesh(x, y, labels, origin, finest)
            if boundary_size(mesh, labels) <= _MOST_CROSSINGS:
                loops = outlines(mesh, labels)
        if loops is not None:
            size = sum(len(loop) for own in loops.values() for loop in own)
            if size <= most_vertices or finest <= _COARSEST:
                return Regions(loops, mesh, finest < _FINEST)
        finest = int(finest * 0.6)


def _grid_fill(x: Floats, y: Floats) -> float:
    return len(x) / (len(pd.unique(x)) * len(pd.unique(y)))


def _mesh(x: Floats, y: Floats, labels: Integers, origin: Origin, finest: int) -> meshes.Mesh:
    fill = _grid_fill(x, y)
    if fill >= _LEAST_FILL[origin]:
        return meshes.lattice(x, y, labels, finest)
    if origin == "refined":
        return meshes.refined(x, y, finest)
    return meshes.scattered(x, y, finest, gapless=origin == "reshaped")


def _bands(
    x: Floats, y: Floats, labels: Integers, word_widths: tuple[float, float], finest: int
) -> dict[int, list[Floats]]:
    # A panel in which a number never changes is a single band too.
    x_width, y_width = (
        width or float(np.ptp(own) == 0) * 0.2 for width, own in zip(word_widths, (x, y), strict=True)
    )
    gridded = bool(x_width and y_width) or _grid_fill(x, y) > 0.5
    if x_width:
        return band_outlines(x, y, labels, (x_width, y_width), finest, gridded=gridded)
    loops = band_outlines(y, x, labels, (y_width, x_width), finest, gridded=gridded)
    return {label: [loop[::-1, ::-1] for loop in own] for label, own in loops.items()}


def _visible_area(loop: Floats) -> float:
    if loop.min() < -1e-9 or loop.max() > 1 + 1e-9:
        loop = np.asarray(Path(loop).clip_to_bbox(Bbox.unit()).vertices)
    x, y = loop.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
