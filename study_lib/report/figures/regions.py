"""The regions of one panel of a map, in the unit square, in no more detail than a file can hold.

A boundary crosses every edge of the mesh whose ends differ, so that each case lies in its own region. Within
that freedom the crossings slide along their edges until the boundary is smooth. Between bands of a
number, they lie where its linear interpolation meets the level.
"""

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay, KDTree

from study_lib.data.columns import Floats, Integers
from study_lib.report.figures.tooltips import NO_CASE, thinned

Origin = Literal["given", "refined", "reshaped", "worked out"]
"""How the axes came about: as the sweep's own names, by `refine` on them or on others, or from the cases."""

_FINEST = 520
_COARSEST = 8
_MOST_CROSSINGS = 40_000
_LEAST_FILL = {"given": 0.12, "worked out": 0.45, "refined": 1, "reshaped": 1}
"""The share of a grid's crossings that must hold a case for the others to count as holes in it."""
_FAR = 3.0
"""Sampled cases reach this many mean spacings; beyond that the map stays blank."""
_CLEARANCE = 0.03
"""The least share of an edge between a boundary and a case."""
_ROUNDS = 9
_LONGEST_REACH = 11
"""The number of crossings over which a long boundary is evened out."""
_SIMPLIFY_AT = 1_500
"""A vertex goes if it would not show on a panel of this many pixels."""


class Mesh(NamedTuple):
    """Triangles between the cases of a map."""

    points: Floats
    triangles: Integers
    """Anticlockwise."""
    cases: Integers
    """The case that gives each point its label; NO_CASE where the map is blank."""
    exact: Integers
    """The same, but only where the point is the case itself."""


class Regions(NamedTuple):
    loops: dict[int, list[Floats]]
    """For each label, with the region on the left."""
    mesh: Mesh | None
    coarsened: bool


class Bands(NamedTuple):
    """The numbers behind the first labels of a map: a value for each case, NaN outside the bands."""

    values: Floats
    levels: Floats


def regions_of(
    x: Floats,
    y: Floats,
    labels: Integers,
    word_widths: tuple[float, float],
    origin: Origin,
    most_vertices: int,
    bands: Bands | None = None,
) -> Regions:
    """`word_widths` is the width of a word on each axis, or 0 where the axis holds numbers."""
    x, y, finest = x.round(11), y.round(11), _FINEST
    # A number that never changes within the panel is a single stripe too.
    widths = np.where(word_widths, word_widths, 0.2 * (np.ptp([x, y], axis=1) == 0))
    while True:
        mesh, loops = None, None
        if widths.any():
            loops = _stripes(x, y, labels, widths, finest)
        else:
            if _grid_fill(x, y) >= _LEAST_FILL[origin]:
                mesh = _lattice(x, y, labels, finest)
            elif origin == "refined":
                mesh = _refined(x, y, finest)
            else:
                mesh = _scattered(x, y, finest, gapless=origin == "reshaped")
            at_points = np.where(mesh.cases >= 0, labels[mesh.cases], NO_CASE)
            if np.count_nonzero(np.ptp(at_points[mesh.triangles], axis=1)) <= _MOST_CROSSINGS:
                loops = _banded(mesh, at_points, bands) if bands else _outlines(mesh, at_points)[0]
        if loops is not None:
            size = sum(len(loop) for own in loops.values() for loop in own)
            if size <= most_vertices or finest <= _COARSEST:
                return Regions(loops, mesh, finest < _FINEST)
        finest = int(finest * 0.6)


def _grid_fill(x: Floats, y: Floats) -> float:
    return len(x) / (len(pd.unique(x)) * len(pd.unique(y)))


def _lattice(x: Floats, y: Floats, labels: Integers, finest: int) -> Mesh:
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


def _refined(x: Floats, y: Floats, finest: int) -> Mesh:
    """For a grid with cases added between its lines; a crossing of the grid without a case is blank."""
    crossings = _crossings(_first_round(x), _first_round(y))
    missing = ~np.isin(crossings @ [1, 1j], x + 1j * y)
    return _triangulated(x, y, finest, crossings[missing], np.full(missing.sum(), NO_CASE))


def _scattered(x: Floats, y: Floats, finest: int, *, gapless: bool) -> Mesh:
    """The nearest cases carry the map out to its frame. Unless `gapless`, a wide gap stays blank."""
    kept = thinned(x, y, finest**2 // 4, finest)
    # Lines with equally many cases between them, so that a cell of their lattice holds about one.
    columns, rows = (
        _lines(own, max(2, round(len(kept) / min(len(np.unique(other)), np.sqrt(len(kept))))))
        for own, other in ((x[kept], y[kept]), (y[kept], x[kept]))
    )

    def in_spacings(across: Floats, up: Floats) -> Floats:
        column, row = np.arange(len(columns)), np.arange(len(rows))
        return np.column_stack([np.interp(across, columns, column), np.interp(up, rows, row)])

    probes = _crossings(columns, rows)
    distances, nearest = KDTree(in_spacings(x[kept], y[kept])).query(in_spacings(*probes.T))
    blank = (distances > _FAR) & (not gapless)
    on_frame = np.isin(probes[:, 0], columns[[0, -1]]) | np.isin(probes[:, 1], rows[[0, -1]])
    added = blank | (on_frame & (distances > 0))
    return _triangulated(x, y, finest, probes[added], np.where(blank, NO_CASE, kept[nearest])[added])


def _triangulated(x: Floats, y: Floats, finest: int, extra: Floats, extra_cases: Integers) -> Mesh:
    kept = thinned(x, y, finest**2 // 4, finest)
    points = np.concatenate([np.column_stack([x[kept], y[kept]]), extra])
    triangles = Delaunay(points).simplices.astype(np.int64)
    exact = np.concatenate([kept, np.full(len(extra), NO_CASE)])
    return Mesh(points, triangles, np.concatenate([kept, extra_cases]), exact)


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


def visible_area(loop: Floats) -> float:
    """Inside the unit square, which is the panel. That of a hole is negative."""
    if loop.min() < -1e-9 or loop.max() > 1 + 1e-9:
        loop = np.asarray(Path(loop).clip_to_bbox(Bbox.unit()).vertices)
    x, y = loop.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _stripes(
    across: Floats, along: Floats, labels: Integers, widths: Floats, finest: int
) -> dict[int, list[Floats]]:
    """A run of rectangles for each word. `widths` are those of a word on each axis, and 0 for numbers."""
    if not widths[0]:
        turned = _stripes(along, across, labels, widths[::-1], finest)
        return {label: [loop[::-1, ::-1] for loop in own] for label, own in turned.items()}
    # On a grid, a stripe is blank at a value that only other stripes have.
    gridded = widths.all() or _grid_fill(across, along) > 0.5
    loops: dict[int, list[Floats]] = {}
    everywhere = np.unique(along)
    for middle, cases in pd.Series(np.arange(len(across))).groupby(across):
        order = cases.to_numpy()[np.argsort(along[cases], kind="stable")]
        positions, own = along[order], labels[order]
        if gridded:
            own = np.full(len(everywhere), NO_CASE)
            own[np.searchsorted(everywhere, positions)] = labels[order]
            positions = everywhere
        if np.count_nonzero(np.diff(own)) > finest:
            kept = np.linspace(0, len(own) - 1, finest).round().astype(int)
            positions, own = positions[kept], own[kept]
        ends = [everywhere[0] - widths[1] / 2], [everywhere[-1] + widths[1] / 2]
        edges = np.concatenate([ends[0], (positions[1:] + positions[:-1]) / 2, ends[1]])
        changes = np.flatnonzero(np.diff(own, prepend=-2, append=-2))
        left, right = np.asarray(middle, float) + np.array([-0.5, 0.5]) * widths[0]
        for first, last in pairwise(changes):
            low, high = edges[first], edges[last]
            corners = [(left, low), (right, low), (right, high), (left, high), (left, low)]
            loops.setdefault(int(own[first]), []).append(np.array(corners))
    loops.pop(NO_CASE, None)
    return loops


def _banded(mesh: Mesh, label: Integers, bands: Bands) -> dict[int, list[Floats]]:
    """A band is what lies above one level and not above the next, so it may pass between two cases."""
    values = np.where(mesh.cases >= 0, bands.values[mesh.cases], np.nan)
    valued = ~np.isnan(values)
    loops, rim = _outlines(mesh, np.where(valued, 0, label))
    for band, level in enumerate(bands.levels):
        sides = np.where(valued, values >= level, label)
        above = _outlines(mesh, sides, (values - level, rim))[0].get(1, [])
        loops[band] = loops.get(band, []) + [loop[::-1] for loop in above]
        loops[band + 1] = above
    return {band: own for band, own in loops.items() if own}


def _outlines(
    mesh: Mesh, label: Integers, level: tuple[Floats, pd.DataFrame] | None = None
) -> tuple[dict[int, list[Floats]], pd.DataFrame]:
    """Closed loops for each label of the mesh's points, with the region on their left; and the crossings.

    `level` has each point's height above a level, and the crossings of the edges that lack a height.
    """
    count = len(mesh.points)
    start, end = mesh.triangles, np.roll(mesh.triangles, -1, axis=1)
    edge = np.minimum(start, end) * count + np.maximum(start, end)
    cut = label[start] != label[end]
    cut_edges, numbers = np.unique(edge[cut], return_inverse=True)
    crossing = np.full(edge.shape, -1)
    crossing[cut] = count + numbers

    # A triangle with two labels holds one piece of boundary; with three, three pieces meet in it.
    two, three = cut.sum(axis=1) == 2, cut.all(axis=1)
    pairs = crossing[two][cut[two]].reshape(-1, 2)
    leaving, entering = label[start[two]][cut[two]].reshape(-1, 2).T
    junction = np.repeat(count + len(cut_edges) + np.arange(three.sum()), 3)
    spokes = crossing[three].ravel()
    hull = ~pd.Index(edge.ravel()).duplicated(keep=False).reshape(edge.shape)
    whole, halved = hull & ~cut, hull & cut
    steps = np.concatenate(
        [
            [leaving, pairs[:, 0], pairs[:, 1]],
            [entering, pairs[:, 1], pairs[:, 0]],
            [label[start[three]].ravel(), spokes, junction],
            [label[end[three]].ravel(), junction, spokes],
            [label[start[whole]], start[whole], end[whole]],
            [label[start[halved]], start[halved], crossing[halved]],
            [label[end[halved]], crossing[halved], end[halved]],
        ],
        axis=1,
    )
    ends = cut_edges // count, cut_edges % count
    first, second = (mesh.points[own] for own in ends)
    if level is None:
        one_way = np.where((leaving < entering)[:, None], pairs, pairs[:, ::-1])
        crossings, on_rim = _smoothed(first, second, one_way - count), np.ones(len(first), bool)
    else:
        near, far = (level[0][own, None] for own in ends)
        share = np.clip(near / (near - far), 1e-3, 1 - 1e-3)
        crossings = np.where(np.isnan(share), level[1].reindex(cut_edges), first + share * (second - first))
        on_rim = np.isnan(share[:, 0])
    # A level ends on the rim, and does not bend it.
    meeting = crossing[three] - count
    junctions = crossings[meeting].mean(axis=1, where=on_rim[meeting, None])
    vertices = np.concatenate([mesh.points, crossings, junctions])
    labels = np.setdiff1d(steps[0], NO_CASE).tolist()
    loops = {own: _loops(vertices, *steps[1:, steps[0] == own]) for own in labels}
    return loops, pd.DataFrame(crossings, cut_edges)


def _loops(vertices: Floats, starts: Integers, ends: Integers) -> list[Floats]:
    following = dict(zip(starts.tolist(), ends.tolist(), strict=True))
    loops = []
    while following:
        loop = list(following.popitem())
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        path = Path(vertices[loop] * _SIMPLIFY_AT).cleaned(simplify=True)
        loops.append(np.asarray(path.vertices)[:-1] / _SIMPLIFY_AT)
    return loops


def _smoothed(first: Floats, second: Floats, pairs: Integers) -> Floats:
    """A point on each edge from `first` to `second`; `pairs` are the steps along the boundaries.

    A smoothing spline goes through the edges' middles. Where it misses an edge, it is pulled towards the
    nearer end, harder in each round.
    """
    count, span = len(first), second - first
    if not len(pairs):
        return first + span / 2
    identity = sparse.eye_array(count, format="csr")
    steps = identity[pairs[:, 1]] - identity[pairs[:, 0]]
    curvature = steps.T @ steps
    chain = connected_components(curvature, directed=False)[1]
    reach = np.minimum(np.bincount(chain)[chain] / 12, _LONGEST_REACH)
    inner = curvature.diagonal() == 2
    bending = sparse.diags_array(inner * reach**2) @ curvature
    stiffness = bending.T @ bending
    targets, weights = first + span / 2, np.ones(count)
    for _ in range(_ROUNDS):
        fit = splu((stiffness + sparse.diags_array(weights)).tocsc()).solve
        spline = fit(targets * weights[:, None])
        # Fitting what is left over as well keeps a curved boundary from shrinking.
        spline += fit((targets - spline) * weights[:, None])
        normal = (abs(steps).T @ (steps @ spline))[:, ::-1] * [1, -1]
        slant = np.vecdot(span, normal)
        met = np.divide(np.vecdot(spline - first, normal), slant, out=np.full(count, 0.5), where=slant != 0)
        share = np.clip(met, _CLEARANCE, 1 - _CLEARANCE)
        missed = share != met
        # Pull across the boundary only: along it, the spline may slide.
        gap = np.vecdot(first + share[:, None] * span - spline, normal)
        pull = gap / np.maximum(np.vecdot(normal, normal), 1e-300)
        targets[missed] = (spline + 1.5 * pull[:, None] * normal)[missed]
        weights[missed] *= 3
    return first + share[:, None] * span
