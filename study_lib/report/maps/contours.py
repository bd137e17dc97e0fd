"""Contour lines over a map, each broken for its label where there is most room."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from study_lib.models._columns import Floats
from study_lib.report.figures.style import INK
from study_lib.report.maps.mesh import Mesh

WIDTH = 0.55
_FONT_SIZE = 8.0
_STEP = 1.0
"""Lines are resampled at this distance, in points."""
_MOST_PIECES = 30
_LONG_ENOUGH_FOR_A_SECOND_LABEL = 90


def contour_lines(mesh: Mesh, values: Floats, levels: list[float]) -> list[list[Floats]]:
    """The pieces of each level's line; there are none across a case that lacks the value."""
    heights = np.where(mesh.exact >= 0, values[mesh.exact], np.nan)
    triangles = mesh.triangles[np.isfinite(heights[mesh.triangles]).all(axis=1)]
    if not len(triangles) or not levels:
        return [[] for _ in levels]
    surface = Triangulation(mesh.points[:, 0], mesh.points[:, 1], triangles)
    traced = Figure().add_subplot().tricontour(surface, np.nan_to_num(heights), levels=levels)
    return [[piece for piece in pieces if len(piece) > 1] for pieces in traced.allsegs]


def draw_contours(panel: Axes, lines: list[list[Floats]], texts: list[str], boundaries: list[Floats]) -> None:
    """The panel must have its final size. Labels keep clear of each other, the frame and the other lines."""
    size = panel.get_window_extent().size * 72 / panel.figure.dpi
    pieces = [
        (text, _resampled(piece * size))
        for text, own in zip(texts, lines, strict=True)
        for piece in sorted(own, key=len, reverse=True)[:_MOST_PIECES]
    ]
    edges = [_resampled(boundary * size)[::2] for boundary in boundaries]
    placed: list[Floats] = []
    labelled: set[str] = set()
    for place, (text, line) in enumerate(pieces):
        if text in labelled and len(line) * _STEP < _LONG_ENOUGH_FOR_A_SECOND_LABEL:
            continue
        half = int((len(text) * _FONT_SIZE * 0.25 + 2) / _STEP)
        others = [other[::2] for index, (_, other) in enumerate(pieces) if index != place]
        middle = _roomiest(line, half, size, placed, others, edges)
        if middle is not None:
            run = line[middle + half] - line[middle - half]
            angle = (np.degrees(np.arctan2(run[1], run[0])) + 85) % 180 - 85
            x, y = line[middle] / size
            style = {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor", "size": _FONT_SIZE}
            panel.text(x, y, text, rotation=angle, transform=panel.transAxes, zorder=4, **style)  # type: ignore[arg-type]
            placed.append(line[middle - half : middle + half + 1].copy())
            labelled.add(text)
            line[middle - half + 1 : middle + half] = np.nan
    strokes = [line / size for _, line in pieces]
    drawn = LineCollection(strokes, colors=INK, linewidths=WIDTH, transform=panel.transAxes, zorder=2.2)
    panel.add_collection(drawn, autolim=False)


def _resampled(line: Floats) -> Floats:
    distance = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    steps = np.linspace(0, distance[-1], min(int(distance[-1] / _STEP) + 2, 20_000))
    return np.column_stack([np.interp(steps, distance, own) for own in line.T])


def _roomiest(
    line: Floats, half: int, size: Floats, labels: list[Floats], lines: list[Floats], edges: list[Floats]
) -> int | None:
    """The index of the best middle for a label that is `half` steps long each way."""
    middles = np.arange(half, len(line) - half)
    if not len(middles):
        return None

    def least(per_point: Floats) -> Floats:
        return sliding_window_view(per_point, 2 * half + 1).min(axis=1)

    frame = least(np.minimum(line, size - line).min(axis=1))
    label, other, edge = (least(_distances(line, own)) for own in (labels, lines, edges))
    straightness = np.hypot(*(line[middles + half] - line[middles - half]).T) / (2 * half * _STEP)
    score = (
        3 * np.minimum(other, 8) + 2 * np.minimum(edge, 6) + 0.3 * np.minimum(frame, 25) + 60 * straightness
    )
    score += 0.1 * np.minimum(label, 20) - 2 * np.abs(middles / len(line) - 0.5)
    allowed = (frame > _FONT_SIZE * 0.55) & (label > _FONT_SIZE) & (other > _FONT_SIZE * 0.36)
    return int(middles[np.argmax(np.where(allowed, score, -np.inf))]) if allowed.any() else None


def _distances(line: Floats, obstacles: list[Floats]) -> Floats:
    points = np.concatenate([np.empty((0, 2)), *obstacles])
    distances: Floats = KDTree(points[np.isfinite(points[:, 0])]).query(line)[0]
    return distances
