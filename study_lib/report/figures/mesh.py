"""Triangles between the cases of a map."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from study_lib.data.columns import Floats, Integers

NO_CASE = -1
_FAR = 3.0
"""Sampled cases reach this many mean spacings; beyond that the map stays blank."""


class Mesh(NamedTuple):
    points: Floats
    triangles: Integers
    """Anticlockwise."""
    cases: Integers
    """The case that gives each point its label; NO_CASE where the map is blank."""
    exact: Integers
    """The same, but only where the point is the case itself."""


def lattice(x: Floats, y: Floats, labels: Integers, finest: int) -> Mesh:
    """For cases on the crossings of grid lines, of which at most `finest` each way are used."""
    columns, rows = _lines(x, finest), _lines(y, finest)
    column, row = pd.Index(columns).get_indexer(pd.Index(x)), pd.Index(rows).get_indexer(pd.Index(y))
    used = np.flatnonzero((column >= 0) & (row >= 0))
    cases = np.full(len(columns) * len(rows), NO_CASE)
    cases[row[used] * len(columns) + column[used]] = used
    node = np.arange(len(cases)).reshape(len(rows), len(columns))
    a, b, c, d = (part.ravel() for part in (node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]))
    # The diagonal joins equal labels where it can, which keeps a thin slanting region in one piece.
    label = np.where(cases >= 0, labels[cases], NO_CASE)
    rising = ((label[a] == label[c]) | (label[b] != label[d]))[:, None]
    halves = [
        np.where(rising, np.column_stack([a, b, c]), np.column_stack([a, b, d])),
        np.where(rising, np.column_stack([a, c, d]), np.column_stack([b, c, d])),
    ]
    return Mesh(_crossings(columns, rows), np.concatenate(halves), cases, cases)


def refined(x: Floats, y: Floats, finest: int) -> Mesh:
    """For a grid with cases added between its lines; a crossing of the grid without a case is blank."""
    crossings = _crossings(_first_round(x), _first_round(y))
    missing = ~np.isin(crossings @ [1, 1j], x + 1j * y)
    return _triangulated(x, y, finest, crossings[missing], np.full(missing.sum(), NO_CASE))


def scattered(x: Floats, y: Floats, finest: int, *, gapless: bool) -> Mesh:
    """The nearest cases carry the map out to its frame. Unless `gapless`, a wide gap stays blank."""
    from scipy.spatial import KDTree

    kept = thinned(x, y, finest**2 // 4, finest)
    # Lines with equally many cases between them, so that a cell of their lattice holds about one.
    columns, rows = (
        _lines(own, max(2, round(len(kept) / min(len(np.unique(other)), np.sqrt(len(kept))))))
        for own, other in ((x[kept], y[kept]), (y[kept], x[kept]))
    )

    def in_spacings(points: Floats) -> Floats:
        steps = [
            np.interp(own, lines, np.arange(len(lines)))
            for own, lines in zip(points.T, (columns, rows), strict=True)
        ]
        return np.column_stack(steps)

    probes = _crossings(columns, rows)
    cases = np.column_stack([x[kept], y[kept]])
    distances, nearest = KDTree(in_spacings(cases)).query(in_spacings(probes))
    blank = (distances > _FAR) & (not gapless)
    on_frame = np.isin(probes[:, 0], columns[[0, -1]]) | np.isin(probes[:, 1], rows[[0, -1]])
    added = blank | (on_frame & (distances > 0))
    return _triangulated(x, y, finest, probes[added], np.where(blank, NO_CASE, kept[nearest])[added])


def _triangulated(x: Floats, y: Floats, finest: int, extra: Floats, extra_cases: Integers) -> Mesh:
    from scipy.spatial import Delaunay

    kept = thinned(x, y, finest**2 // 4, finest)
    points = np.concatenate([np.column_stack([x[kept], y[kept]]), extra])
    triangles = Delaunay(points).simplices.astype(np.int64)
    exact = np.concatenate([kept, np.full(len(extra), NO_CASE)])
    return Mesh(points, triangles, np.concatenate([kept, extra_cases]), exact)


def thinned(
    x: np.ndarray, y: np.ndarray, limit: int, squares: float, kinds: Integers | None = None
) -> Integers:
    """At most `limit` of the points: one of a kind in each square of a grid, at first so many each way."""
    kept = np.arange(len(x))
    while len(kept) > limit:
        across, up = (np.round((own[kept] - own.min()) / (np.ptp(own) or 1) * squares) for own in (x, y))
        kept = kept[~pd.Index(across * 1e6 + up + (0 if kinds is None else kinds[kept] * 1e12)).duplicated()]
        squares *= 0.8
    return kept


def _lines(positions: Floats, most: int) -> Floats:
    distinct = np.sort(pd.unique(positions))
    return distinct[np.linspace(0, len(distinct) - 1, min(most, len(distinct))).round().astype(int)]


def _first_round(positions: Floats) -> Floats:
    """The grid's own lines: the values that come before the first one to fall between two earlier ones."""
    seen = pd.unique(positions)
    between = (seen < np.maximum.accumulate(seen)) & (seen > np.minimum.accumulate(seen))
    first = seen[: np.argmax(between)] if between.any() else seen
    return np.union1d(first, [seen.min(), seen.max()])


def _crossings(columns: Floats, rows: Floats) -> Floats:
    return np.column_stack([part.ravel() for part in np.meshgrid(columns, rows)])
