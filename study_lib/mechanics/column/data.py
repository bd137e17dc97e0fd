"""What the column solver is given, what it works on, and what it returns.

`Column` and `Peak` are in N, mm and MPa. All else is scaled: forces by the squash load, stresses by the
yield stress, strains by the yield strain, heights by the length, and sideways distances by the radius
of gyration. So an elastic section has force = axial strain and moment = curvature.
Compression is positive.
"""

from typing import Annotated, NamedTuple

# Codes. Those of the inputs follow the order of the model's options.
RECTANGLE, CIRCLE, TUBE, BOX, I_SECTION, TWO_FLANGE = range(6)
ELASTIC, BILINEAR, RAMBERG_OSGOOD = range(3)
NO_PATTERN, ECCS, LEHIGH = range(3)
PINNED_PINNED, FIXED_PINNED, FIXED_FIXED, FIXED_FREE = range(4)
BIFURCATION, DEFLECTION_LIMIT, END_SECTION, STRAIN_LIMIT, BELOW_PROOF, TWO_SIDED, ONE_SIDED = range(7)
# A path ends at a bifurcation, at a limit, at an ordinary top, or nowhere that the solver can find.
TOP, LOST = 7, 8
UNSYMMETRIC, SYMMETRIC, ANTISYMMETRIC = range(3)

MOST_INTERVALS = 96
MOST_STRIPS = 16
MOST_FIBRES = 2 * MOST_STRIPS * (MOST_STRIPS + 1) + 8
MOST_CURVE_CELLS = 1024
MOST_PATH_POINTS = 500
SHAPE_POINTS = 41


class Mesh(NamedTuple):
    intervals: int
    """An even number along the bar; twice as many are used if it has a redundant."""
    strips: int
    step: float
    """The longest step, as a share of the greatest strain."""
    newton_tolerance: float
    """The last correction of strain, as a share of the step."""
    load_tolerance: float
    """The range that may be left open around the peak load, as a share of it."""
    end_hinges: bool
    """Whether it allows for a plastic hinge at a pinned end, at some cost in accuracy elsewhere."""


class Column:
    """The model's inputs. `depth` and `width` are as given, whatever the axis."""

    section: int
    material: int
    residual_pattern: int
    supports: int
    weak_axis: bool
    depth: float
    width: float
    thickness: float
    """Of a flange or a wall."""
    web_thickness: float
    corner_radius: float
    area: float
    radius_of_gyration: float
    length: float
    elastic_modulus: float
    yield_stress: float
    modulus_ratio: float
    hardening_exponent: float
    residual_stress: float
    bow: float
    second_bow: float
    eccentricity_bottom: float
    eccentricity_top: float
    brace_stiffness: float
    brace_position: float
    strain_limit: float
    deflection_limit: float


class Peak:
    regime: int
    load: float
    deflection: float
    moment: float
    brace_force: float
    critical_load: float
    first_yield_load: float


class Plate:
    """The part of an I-section's flange or web on one side of the axis."""

    area: float
    inner_level: float
    outer_level: float
    first_stress: float
    last_stress: float
    """The residual stress runs linearly from the first value to the last."""
    across: bool
    """It does so across the plane of bending, and not from the inner level to the outer."""


class Section:
    """Its fibres come in pairs, at `level` on either side of the axis."""

    extreme_fibre: float
    tip_compression: float
    root_tension: float
    root_level: float
    flange: Plate
    web: Plate
    count: int
    level: Annotated[list[float], MOST_FIBRES]
    area: Annotated[list[float], MOST_FIBRES]
    residual_stress: Annotated[list[float], MOST_FIBRES]


class Cubic:
    start: float
    value: float
    slope: float
    square: float
    cube: float


class Material:
    kind: int
    modulus_ratio: float
    exponent: float
    proof_strain: float
    """The plastic strain at the yield stress: 0.2 % for Ramberg-Osgood, otherwise none."""
    knee: float
    cell_count: int
    cells: Annotated[list[Cubic], MOST_CURVE_CELLS]


class History:
    """What the fibres of a station remember, on the side that positive curvature compresses and the other."""

    concave: Annotated[list[float], MOST_FIBRES]
    convex: Annotated[list[float], MOST_FIBRES]


class Station:
    position: float
    lever: float
    """Bow plus eccentricity."""
    redundant_lever: float
    # Compatibility ties a station's deflection and curvature to those of its neighbours.
    tie_below: float
    tie_above: float
    weight_below: float
    weight: float
    weight_above: float
    # The section's flexibility, and the forces that it lacks, at the last iterate.
    axial_flexibility: float
    coupling: float
    bending_flexibility: float
    lacking_force: float
    lacking_moment: float
    arm: float
    # Changes that follow from those forces, from a unit of load, and from a unit of the redundant.
    curvature_by_lack: float
    curvature_by_load: float
    curvature_by_redundant: float
    deflection_by_lack: float
    deflection_by_load: float
    deflection_by_redundant: float
    elimination_factor: float
    never_bends: bool
    """A pinned end with no eccentricity. Others strain more, so its own strain does not matter."""
    has_history: bool
    unstrained_stress: History
    """The stress that each fibre would have if it went back elastically to no added strain."""
    plastic_travel: History
    """Ramberg-Osgood only: the plastic strain that each fibre has gathered, in either direction."""


class Deformation:
    axial: float
    curvature: float
    deflection: float


class State:
    """A point of the path, or a change of one."""

    load: float
    redundant: float
    at: Annotated[list[Deformation], MOST_INTERVALS + 1]


class Control:
    """The strain that a step prescribes: a weighted sum of one station's axial strain and curvature."""

    station: int
    axial: float
    curvature: float


class PathPoint:
    deflection: float
    load: float
    strain: float


class ShapePoint:
    position: float
    initial: float
    deflection: float
    moment: float


class Bar:
    """The pinned bar, with at most one redundant force, that stands for a column; and its analysis."""

    supports: int
    symmetry: int
    euler_load: float
    """Of this bar with pinned ends and no brace."""
    bow: float
    second_bow: float
    eccentricity_bottom: float
    eccentricity_top: float
    brace_stiffness: float
    brace_position: float
    strain_limit: float
    deflection_limit: float
    critical_load: float
    first_yield_load: float

    last: int
    """The station at the top, or at mid-height if the bar has a symmetry."""
    brace: int
    """The station at the brace, or -1."""
    stable: bool
    symmetry_breaks: bool
    """The trial state is unstable only in a mode that lacks the bar's symmetry."""
    control: Control

    wants_path: bool
    path_length: int

    section: Section
    accepted: State
    tangent: State
    """The change for a unit of load at the accepted state."""
    trial: State
    trial_tangent: State
    correction: State
    beyond: State
    """The nearest state known to lie past the top or a limit."""
    beyond_slope: float
    peak: State
    stations: Annotated[list[Station], MOST_INTERVALS + 1]
    material: Material
    path: Annotated[list[PathPoint], MOST_PATH_POINTS]
