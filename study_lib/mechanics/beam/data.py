"""What the beam solver is given, what it works on, and what it returns.

A `Member` arrives in N, mm and MPa, and `Peak` and the curves leave in them. In between all is scaled by the
bottom section: forces by its squash load, strains by the yield strain, sideways distances by its radius of
gyration r, and heights by r over the root of the yield strain. So an elastic section has force = axial strain
and moment = curvature, and the curvature is -w''. Compression is positive.

Stations lie in groups of eight, which are worked on at once wherever none needs its neighbours.
"""

from typing import Annotated

from study_lib.mechanics.materials.measured import MOST_POINTS
from study_lib.mechanics.numerics.records import LANES
from study_lib.mechanics.sections.data import MOST_FIBRES, Fibre, Fibres, Outline

# The codes of the supports and the regimes follow the order of the model's options.
PINNED_PINNED, FIXED_PINNED, FIXED_FIXED, FIXED_FREE, NON_SWAY, SWAY = range(6)
ELASTIC, BILINEAR, CURVE = range(3)
BIFURCATION, DEFLECTION_LIMIT, END_SECTION, STRAIN_LIMIT, BELOW_PROOF, TWO_SIDED, ONE_SIDED = range(7)
LOAD_LIMIT, LOCAL_BUCKLING = 7, 8
# Besides those, a path may end at an ordinary top, under its held loads, or nowhere that can be found.
TOP, NOT_CARRIED, LOST = range(9, 12)
# A coarse mesh gives up at a plastic hinge.
HINGE, NO_EVENT = 12, 13

MOST_INTERVALS = 1024
MOST_GROUPS = MOST_INTERVALS // LANES + 1
MOST_HALF_WAVES = 150
LOCAL_LIMIT_POINTS = 33
MOST_PATH_POINTS = 400
SHAPE_POINTS = 41

RIGID = 1e30
"""The stiffness of a rigid support, and the flexibility of a pin."""
SAME_HEIGHT = 1e-9
"""Heights this close, as shares of the length, are one."""


class Mesh:
    intervals: float
    """For each half-wave. More are added where stations close up."""
    strips: int
    step: float
    """The longest step, as a share of a station's strain."""
    newton_tolerance: float
    """The last correction of strain, as a share of the step."""
    rough_tolerance: float
    """The same where the path rises steeply, far from any event."""
    load_tolerance: float
    """The range that may be left open around the peak load, as a share of it."""
    hinges: bool
    """Whether stations close up enough for a plastic hinge at a restraint or a point load."""


class Member:
    area: float
    radius_of_gyration: float
    length: float
    top_depth_ratio: float
    back_is_concave: bool
    residual_pattern: int
    residual_stress: float
    """Over the yield stress: the compression at the flange tips, or the tension at a weld."""

    law: int
    elastic_modulus: float
    yield_stress: float
    modulus_ratio: float
    proof_strain: float
    """The plastic strain at which a point counts as yielded."""
    first_curve_point: int
    curve_points: int

    supports: int
    """It gives the bow its shape. The three springs hold the ends, and are infinite where rigid."""
    rotation_spring_bottom: float
    rotation_spring_top: float
    sway_spring: float
    brace_stiffness: float
    brace_count: int
    brace_position: float
    foundation: float
    euler_load: float
    """Of the uniform member with those three springs."""

    bow: float
    second_bow: float
    second_bow_waves: int
    lean: float
    eccentricity_bottom: float
    eccentricity_top: float
    moment_bottom: float
    moment_top: float
    line_load: float
    point_load: float
    point_load_position: float
    held_load: float
    """NaN unless the axial load is held while the bending loads grow."""
    reference_load: float
    """NaN unless the axial load grows together with them."""

    factor_limit: float
    strain_limit: float
    local_strain_limit: float
    first_local_limit: int
    """For a taper, the first of its local strain limits at even heights; otherwise -1."""
    deflection_limit: float


class LocalLimit:
    strain: float


class Peak:
    regime: int
    load: float
    factor: float
    """On the bending loads; or the share of the held loads that is carried, if not all of them are."""
    deflection: float
    moment: float
    first_order_moment: float
    brace_force: float
    critical_load: float
    first_yield_load: float


class PathPoint:
    deflection: float
    load: float
    strain: float
    load_factor: float
    moment: float


class Path:
    points: Annotated[list[PathPoint], MOST_PATH_POINTS]


class ShapePoint:
    position: float
    initial: float
    deflection: float
    moment: float


class Deflected:
    points: Annotated[list[ShapePoint], SHAPE_POINTS]


class Piece:
    """A cubic in the strain beyond `start`."""

    start: float
    value: float
    slope: float
    square: float
    cube: float


class Curve:
    source: int
    """The first of the points from which it was made."""
    hardens_again: bool
    """After a plateau."""
    count: int
    """A power of two. The pieces that make it up start at infinity."""
    pieces: Annotated[list[Piece], MOST_POINTS // LANES * 2 + 4, LANES]


class Section:
    area: float
    second_moment: float
    upper_edge: float
    lower_edge: float
    farther_edge: float
    tip_compression: float
    """The greatest residual compression, which is found at the edges."""
    greatest_tension: float
    root_tension: float
    root_level: float
    """With the edges, this is where yield in tension is judged."""


class History:
    """Of a fibre."""

    unstrained_stress: float
    """Its stress if it went back elastically to no added strain."""
    plastic_travel: float
    """The plastic strain that it has gathered, in either direction."""

    # Where the last iterate puts it on the curve of first loading.
    strain: float
    piece: float
    strength: float
    slope: float


class Group:
    """Where its stations' fibres and histories are. Those lie in groups too, with a lane for each station."""

    first_fibre: int
    first_history: int
    fibre_count: int
    has_history: bool


class Response:
    force: float
    moment: float
    axial_stiffness: float
    coupling: float
    bending_stiffness: float


class Unknowns:
    """One number for the chain's offset at a station, and one for the moment there."""

    offset: float
    moment: float


class Station:
    present: float
    """1, or 0 in a spare lane of the last group."""
    position: float
    tie: float
    """One over the distance to the next station; 0 at the last."""
    weight: float
    """The length whose curvature is gathered here."""
    sag: float
    """The axis lies this much, times the curvature, inside the chain's corner."""
    lever: float
    """The distance of the unloaded axis from the line through the two points of load."""
    initial: float
    initial_kink: float
    """The initial deflection, and the drop in its slope."""
    spring: float
    give: float
    """At an end, its rotation for a unit of moment."""
    eccentricity: float
    applied_moment: float
    applied_force: float
    is_brace: bool
    is_corner: bool
    """An end, a brace or a point load: the moment is not smooth here."""
    plastic_share: float
    """Of its material. A bilinear one is two side by side: one perfectly plastic, and one elastic."""
    section: Section
    strain_limit: float
    limit_is_local: bool
    pace: float
    """How much faster than others its strain may grow, since it stands for little length."""
    allowed_lower: float
    allowed_upper: float
    """The strains at the edges in this step."""
    per_allowed: float
    per_step: float
    """One over the allowed strain, and one over the correction that counts as a step."""

    # The section at the last iterate, and then with its axial strain condensed.
    response: Response
    axial_flexibility: float
    shift: float
    """The level about which it is stiff."""
    flexibility: float
    lacking_force: float
    lacking_moment: float
    moment_rate: float
    # The inverse of the pivot, and the solutions for the two right-hand sides.
    inverse_offset: float
    inverse_mixed: float
    inverse_moment: float
    by_lack: Unknowns
    by_load: Unknowns
    value: float
    """Whatever `greatest` is about to measure."""


class Deformation:
    axial: float
    curvature: float
    offset: float
    """Of the chain."""
    moment: float
    """In the chain."""


class State:
    """A point of the path, or a change of one."""

    factor: float
    """On the loads that are growing."""
    load: float
    bending: float
    """The factor on the bending loads."""
    at: Annotated[list[Deformation], MOST_GROUPS, LANES]


class Gauge:
    """The strain at one edge of a station, with a sign: weights for its axial strain and its curvature."""

    station: int
    axial: float
    curvature: float


class Beam:
    """One scaled member and its analysis: all the memory that the solver uses."""

    member: Member
    pinned: bool
    """Statics gives its moments, from the axial load alone: it takes the fast path."""
    bends: bool
    """It has bending loads, eccentricities apart."""
    perfect: bool
    straight: bool
    """It is perfect and uniform, so that one section stands for all."""
    mirrored: bool
    """It is symmetric about mid-height, and only its lower half is solved."""
    may_bifurcate: bool
    """Its path has a symmetry that a buckling mode can break."""
    critical_load: float
    first_yield_load: float

    hinge_at: float
    """The share of the length at which a coarser mesh found a hinge within a span; otherwise -1."""
    last: int
    group_count: int
    paired: float
    """1 if the stations need half the lanes, and the other half hold their fibres' mirror images; or 0."""
    law: int
    """The member's, except in an elastic analysis."""
    elastic_limit: float
    axial_rate: float
    bending_rate: float
    """How the two kinds of load grow with the factor."""
    stable: bool
    """At the trial state."""
    stable_at_start: bool
    """At the accepted state."""
    control: Gauge
    """The strain that bounded the last move."""
    limit: int
    """The event at which the last move stopped, if any."""
    leader: Gauge
    """The strain that bounded the last accepted step."""
    bracket: Gauge
    """The strain that bounded the step to `beyond`."""
    beyond_slope: float
    abrupt_beyond: bool
    abrupt: bool
    """In the last step, the first iteration changed a strain by more than the step itself."""
    droop: float
    """How far the last step ended below its tangent, over the square of its length."""

    outline: Outline
    rest: State
    """All zero."""
    accepted: State
    tangent: State
    """The change for a unit of the factor, at the accepted state."""
    trial: State
    trial_tangent: State
    correction: State
    beyond: State
    """The nearest state known to lie past the top."""
    peak: State
    curve: Curve
    stations: Annotated[list[Station], MOST_GROUPS, LANES]
    groups: Annotated[list[Group], MOST_GROUPS]
    cut: Fibres
    fibres: Annotated[list[Fibre], MOST_FIBRES, LANES]
    histories: Annotated[list[History], MOST_FIBRES, LANES]
