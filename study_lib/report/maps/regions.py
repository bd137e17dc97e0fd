"""The outline of each label's region on a mesh.

A boundary crosses every edge whose ends differ, so that each case lies in its own region. Within that
freedom the crossings slide along their edges until the boundary is smooth.
"""

import numpy as np
from matplotlib.path import Path
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from study_lib.data.columns import Floats, Integers
from study_lib.report.maps.mesh import NO_CASE, Mesh

_CLEARANCE = 0.03
"""The least share of an edge between a boundary and a case."""
_ROUNDS = 9
_LONGEST_REACH = 11
"""The number of crossings over which a long boundary is evened out."""
_SIMPLIFY_AT = 1_500
"""A vertex goes if it would not show on a panel of this many pixels."""


def node_labels(mesh: Mesh, labels: Integers) -> Integers:
    return np.where(mesh.cases >= 0, labels[mesh.cases], NO_CASE)


def boundary_size(mesh: Mesh, labels: Integers) -> int:
    corners = node_labels(mesh, labels)[mesh.triangles]
    return int((corners.min(axis=1) != corners.max(axis=1)).sum())


def outlines(mesh: Mesh, labels: Integers) -> dict[int, list[Floats]]:
    """Closed loops for each label, with the region on their left."""
    label, count = node_labels(mesh, labels), len(mesh.points)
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
    hull = _on_hull(edge)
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
    crossings = _smoothed(mesh.points[cut_edges // count], mesh.points[cut_edges % count], pairs - count)
    junctions = crossings[crossing[three] - count].mean(axis=1)
    vertices = np.concatenate([mesh.points, crossings, junctions])
    return {
        int(own): [_simplified(vertices[loop]) for loop in _loops(*steps[1:, steps[0] == own])]
        for own in np.unique(steps[0])
        if own != NO_CASE
    }


def _on_hull(edge: Integers) -> np.ndarray:
    _, back, uses = np.unique(edge.ravel(), return_inverse=True, return_counts=True)
    return (uses[back] == 1).reshape(edge.shape)


def _loops(starts: Integers, ends: Integers) -> list[list[int]]:
    following = dict(zip(starts.tolist(), ends.tolist(), strict=True))
    loops = []
    while following:
        loop = list(following.popitem())
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        loops.append(loop)
    return loops


def _simplified(loop: Floats) -> Floats:
    path = Path(loop * _SIMPLIFY_AT).cleaned(simplify=True)
    return np.asarray(path.vertices)[:-1] / _SIMPLIFY_AT


def _smoothed(first: Floats, second: Floats, pairs: Integers) -> Floats:
    """A point on each edge from `first` to `second`; `pairs` are the neighbours along a boundary.

    A smoothing spline goes through the edges' middles. Where it misses an edge, it is pulled towards the
    nearer end, harder in each round.
    """
    count, span = len(first), second - first
    share = np.full(count, 0.5)
    if not len(pairs):
        return first + span / 2
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count)).tocsr()
    ahead = _neighbours(pairs, count)
    links = links + links.T
    chain = connected_components(links, directed=False)[1]
    reach = np.minimum(np.bincount(chain)[chain] / 12, _LONGEST_REACH)
    inner = links.sum(axis=1) == 2
    bending = sparse.diags_array(inner * reach**2) @ (links - 2 * sparse.eye_array(count))
    stiffness = bending.T @ bending
    targets, weights = first + span / 2, np.ones(count)
    for _ in range(_ROUNDS):
        fit = splu((stiffness + sparse.diags_array(weights)).tocsc()).solve
        spline = fit(targets * weights[:, None])
        # Fitting what is left over as well keeps a curved boundary from shrinking.
        spline += fit((targets - spline) * weights[:, None])
        tangent = spline[ahead[1]] - spline[ahead[0]]
        slant = _cross(span, tangent)
        met = np.divide(_cross(spline - first, tangent), slant, out=np.full(count, 0.5), where=slant != 0)
        share = np.clip(met, _CLEARANCE, 1 - _CLEARANCE)
        missed = share != met
        # Pull across the boundary only: along it, the spline may slide.
        across = tangent[:, ::-1] * [1, -1]
        gap = ((first + share[:, None] * span - spline) * across).sum(axis=1)
        pull = gap / np.maximum((across**2).sum(axis=1), 1e-300)
        targets[missed] = (spline + 1.5 * pull[:, None] * across)[missed]
        weights[missed] *= 3
    return first + share[:, None] * span


def _neighbours(pairs: Integers, count: int) -> Integers:
    """The two neighbours of each crossing; the end of a boundary stands in for the one that it lacks."""
    own, other = pairs.ravel(), pairs[:, ::-1].ravel()
    neighbours = np.tile(np.arange(count), (2, 1))
    neighbours[0, own] = other
    second = neighbours[0, own] != other
    neighbours[1, own[second]] = other[second]
    return neighbours


def _cross(left: Floats, right: Floats) -> Floats:
    return left[:, 0] * right[:, 1] - left[:, 1] * right[:, 0]
