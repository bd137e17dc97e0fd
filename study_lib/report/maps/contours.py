"""Contour lines over a map, each broken for its label where there is most room."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from study_lib.data.columns import Floats
from study_lib.report.figures.style import INK
from study_lib.report.maps.mesh import Mesh

STYLE: dict[str, Any] = {"color": INK, "linewidth": 0.55}
_FONT_SIZE = 8.0
_MOST_LABELS_A_LEVEL = 4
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
    size = np.array(panel.get_window_extent().size) * 72 / panel.figure.dpi
    levels = [sorted((_resampled(piece * size) for piece in own), key=len, reverse=True) for own in lines]
    pieces = [piece for level in levels for piece in level]
    edges = _tree([_resampled(boundary * size) for boundary in boundaries])
    labels: list[Floats] = []
    for text, level in zip(texts, levels, strict=True):
        half, before = int(len(text) * _FONT_SIZE * 0.25 + 2), len(labels)
        for line in level[:_MOST_LABELS_A_LEVEL]:
            if len(labels) > before and len(line) < _LONG_ENOUGH_FOR_A_SECOND_LABEL:
                break
            others = _tree([other[::2] for other in pieces if other is not line])
            middle = _roomiest(line, half, size, _tree(labels), others, edges)
            if middle is not None:
                labels.append(line[middle - half : middle + half + 1].copy())
                _write(panel, text, labels[-1], size)
                line[middle - half + 1 : middle + half] = np.nan
    for piece in pieces:
        x, y = (piece / size).T
        panel.add_artist(Line2D(x, y, transform=panel.transAxes, **STYLE))


def _write(panel: Axes, text: str, stretch: Floats, size: Floats) -> None:
    across, up = stretch[-1] - stretch[0]
    upright = (np.degrees(np.arctan2(up, across)) + 92) % 180 - 92
    x, y = stretch.mean(axis=0) / size
    label = panel.text(x, y, text, size=_FONT_SIZE, ha="center", va="center", transform=panel.transAxes)
    label.set(rotation=upright, rotation_mode="anchor")


def _resampled(line: Floats) -> Floats:
    """With a vertex at each typographic point, so that a count of vertices is a length."""
    distance = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    steps = np.linspace(0, distance[-1], min(int(distance[-1]) + 2, 20_000))
    return np.column_stack([np.interp(steps, distance, own) for own in line.T])


def _roomiest(
    line: Floats, half: int, size: Floats, labels: KDTree, lines: KDTree, edges: KDTree
) -> int | None:
    """The index of the best middle for a label that is `half` steps long each way."""
    middles = np.arange(half, len(line) - half)
    if not len(middles):
        return None

    def least(per_point: Floats) -> Floats:
        return sliding_window_view(per_point, 2 * half + 1).min(axis=1)

    frame = least(np.minimum(line, size - line).min(axis=1))
    label, other, edge = (least(own.query(line)[0]) for own in (labels, lines, edges))
    straightness = np.hypot(*(line[middles + half] - line[middles - half]).T) / (2 * half)
    score = (
        3 * np.minimum(other, 8) + 2 * np.minimum(edge, 6) + 0.3 * np.minimum(frame, 25) + 60 * straightness
    )
    score += 0.1 * np.minimum(label, 20) - 2 * np.abs(middles / len(line) - 0.5)
    allowed = (frame > _FONT_SIZE * 0.55) & (label > _FONT_SIZE) & (other > _FONT_SIZE * 0.36)
    return int(middles[np.argmax(np.where(allowed, score, -np.inf))]) if allowed.any() else None


def _tree(lines: list[Floats]) -> KDTree:
    points = np.concatenate([np.empty((0, 2)), *lines])
    return KDTree(points[np.isfinite(points[:, 0])])
