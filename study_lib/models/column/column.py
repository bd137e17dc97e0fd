"""The real column: bowed, restrained and loaded sideways, with residual stress and a yielding material."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.beam import data
from study_lib.modelling import Choice, Floats, Model, Number, Outputs, Uncovered, choose
from study_lib.models.column import _material, _member, _section
from study_lib.models.column._inputs import Column

model = Model(
    "column",
    "The peak load of a real column, by a nonlinear fibre analysis with imperfections (GMNIA).",
    """A member that bends in one plane, with small rotations. Twist, out-of-plane buckling and shear strain
    are left out, and so is local buckling unless it is asked for. The analysis ends where stability is lost
    or a limit is met.""",
)
model.accuracy = 0.005
model.sensitive = ("peak_deflection", "brace_force", "peak_moment", "regime")
model.inputs(Column)
model.fill(_section.sizes_by_name)


@model.outputs
class Strength(Outputs):
    peak_load = Number("axial load at which stability is lost or a limit is met", unit="N")
    capacity = Number("peak load over squash load", label="Capacity P / (A fy)")
    max_load_ratio = Number("peak load over the Euler load without braces", label="Peak load / Euler load")
    squash_load = Number("area times yield stress", unit="N")
    critical_load = Number(
        "elastic buckling load of the perfect column, with its springs, braces and taper", unit="N"
    )
    first_yield_load = Number(
        "load at which an elastic column first yields; null if it buckles first or held loads govern",
        unit="N",
        optional=True,
    )
    peak_deflection = Number("greatest deflection at the peak, with sway but without the bow", unit="mm")
    brace_force = Number("greatest force in a brace at the peak; null without one", unit="N", optional=True)
    area = Number("area of the section, at the bottom like the next four", unit="mm^2")
    radius_of_gyration = Number("radius of gyration r about the axis of bending", unit="mm")
    second_moment = Number("second moment of area about that axis", unit="mm^4")
    elastic_section_modulus = Number(
        "elastic section modulus about that axis, at the farther edge", unit="mm^3"
    )
    plastic_section_modulus = Number("plastic section modulus about that axis", unit="mm^3")
    peak_moment = Number("greatest bending moment at the peak, second-order effects included", unit="N mm")
    load_factor = Number("factor on the loads that grow; null unless an axial load is given", optional=True)
    first_order_moment = Number(
        "greatest first-order elastic moment of the final bending loads and eccentricities", unit="N mm"
    )
    moment_capacity = Number("that moment over the plastic moment", label="Moment capacity M / Mp")
    effective_length_factor = Number(
        "K of the uniform member with its supports and end springs, without braces",
        label="Effective length factor K",
    )
    centroid_distance = Number("from the back of the section to its centroid", unit="mm")
    mass_per_length = Number("mass for a unit of length, at the bottom", unit="kg/m")
    member_mass = Number("mass of the member", unit="kg")
    effective_modulus = Number("elastic modulus of the law that was used", unit="MPa")
    effective_yield_stress = Number("its yield or proof stress", unit="MPa")
    ultimate_strain = Number("strain at the ultimate stress of `two_stage` and `quad_linear`", optional=True)
    local_slenderness = Number(
        "square root of the yield stress over the local buckling stress", optional=True
    )
    local_strain_limit = Number("strain at which the section buckles locally", optional=True)
    regime = Choice(
        "how the analysis ends",
        {
            "bifurcation": "buckles into a new shape",
            "deflection_limit": "reaches the deflection limit",
            "end_section": "an end section governs",
            "strain_limit": "reaches the strain limit",
            "below_proof": "softens below the proof stress",
            "two_sided_yield": "yields in compression and tension",
            "one_sided_yield": "yields in compression only",
            "load_limit": "carries the loads up to `load_factor_limit`",
            "local_buckling": "reaches the local strain limit",
        },
    )


@model.curve("path")
class Path:
    """Load against deflection from zero, on past an ordinary peak until the load has fallen by a fifth."""

    deflection = Number("greatest deflection, without the bow", unit="mm")
    load = Number("axial force", unit="N")
    strain = Number("greatest strain, without the residual strain")
    load_factor = Number("factor on the loads that grow; null unless an axial load is given", optional=True)
    moment = Number("greatest bending moment", unit="N mm")


@model.curve("shape")
class Shape:
    """The column at its peak load, at 41 points from the bottom to the top."""

    position = Number("height above the bottom", unit="mm")
    initial = Number("bow and lean", label="Initial deflection", unit="mm")
    deflection = Number("deflection added by the load", unit="mm")
    moment = Number("bending moment", unit="N mm")


@model.curve("material")
class Material:
    """The law that was used, on first loading: to its last point, and at least to the strain limit."""

    strain = Number("strain")
    stress = Number("stress", unit="MPa")


# A case gets the first message that applies, so later checks may rely on earlier ones.
model.alternatives("length", "slenderness", "relative_slenderness", required=True)
model.alternatives("bow", "bow_ratio")
model.check(_section.impossible_sections)
model.check(_material.impossible_materials)
model.alternatives("rotation_spring_bottom", "g_factor_bottom")
model.alternatives("rotation_spring_top", "g_factor_top")
model.check(_member.impossible_ends)
model.alternatives("held_axial_load", "held_axial_ratio", "reference_axial_load")
model.check(_member.impossible_loads)
model.check(_member.impossible_proportions)


@model.notice
def surprising(bar: Column) -> Uncovered:
    bifurcates = bar.columns["regime"] == "bifurcation" if "regime" in bar.columns else False
    yield (
        (bar.brace_stiffness > 0) & (bar.second_bow == 0) & bifurcates,
        "braced columns with no second_bow end in a bifurcation, whose load can jump as an input changes; "
        "give a second_bow, such as a thousandth of the distance between braces",
    )
    yield (
        (bar.section == "rectangle") & (_section.named_kinds(bar).codes >= 0),
        "a known designation only labels a solid rectangle, since depth and width are given; "
        "leave them out, or set section",
    )
    like_ksi = (abs(bar.elastic_modulus - 29_000) <= 1000) & (bar.yield_stress < 130)
    yield (
        like_ksi & (bar.material != "tabulated"),
        "elastic_modulus and yield_stress look like ksi, but a number without a unit is in MPa; "
        "if you mean ksi, write them as in `elastic_modulus: 29000 ksi` and `yield_stress: 50 ksi`",
    )


def _effort(bar: Column) -> Floats:
    spans = 1 + (bar.brace_stiffness > 0) * bar.equal_brace_count + 2 * (bar.continuous_brace_stiffness > 0)
    unequal = (bar.eccentricity_top != bar.eccentricity_bottom) | (bar.supports != "pinned_pinned")
    loaded = (bar.transverse_line_load != 0) | (bar.transverse_point_load != 0) | (bar.top_depth_ratio != 1)
    curved = ~bar.material.among("elastic", "bilinear")
    return np.where(unequal | loaded | (spans > 1), 5.0, 1.0) * spans * np.where(curved, 2, 1)


@model.method(cost=7e-6, effort=_effort)
def exact(bar: Column) -> Strength:
    """Follows the load path of the fibre model, with every fibre's own history, to its first event."""
    from study_lib.mechanics.beam.batch import solve_members

    law, section, span = bar.law, bar.cross_section, bar.span
    members = _member.solver_input(bar)
    peaks, paths, shapes = solve_members(members, path=bar.wants("path"), shape=bar.wants("shape"))
    critical_load = _member.refined_critical_load(bar, peaks["critical_load"])
    # The mesh's error can lift a nearly perfect column a little above its critical load.
    load, regime = np.minimum(peaks["load"], critical_load), np.ascontiguousarray(peaks["regime"])
    squash_load, has_factor = section.area * law.cold_yield_stress, _member.has_load_factor(bar)
    result = Strength(
        length=span.length,
        slenderness=span.slenderness,
        relative_slenderness=span.relative_slenderness,
        bow=span.bow,
        bow_ratio=span.bow_ratio,
        ultimate_stress=law.ultimate_stress,
        second_exponent=law.second_exponent,
        weld_stress=_material.weld_stress(bar),
        local_buckling_stress=bar.plates.buckling_stress,
        peak_load=load,
        capacity=load / squash_load,
        max_load_ratio=load / span.euler_load,
        squash_load=squash_load,
        critical_load=critical_load,
        first_yield_load=peaks["first_yield_load"],
        peak_deflection=peaks["deflection"],
        brace_force=choose(bar.brace_stiffness > 0, peaks["brace_force"], np.array(np.nan)),
        **_section.outputs(bar),
        peak_moment=peaks["moment"],
        load_factor=choose(has_factor, peaks["factor"], np.array(np.nan)),
        first_order_moment=peaks["first_order_moment"],
        moment_capacity=peaks["first_order_moment"] / (section.plastic_modulus * law.cold_yield_stress),
        effective_length_factor=span.length_factor,
        member_mass=_section.mean_area(bar) * span.length * bar.member_density / 1e9,
        effective_modulus=law.modulus,
        effective_yield_stress=law.yield_stress,
        ultimate_strain=law.ultimate_strain,
        local_slenderness=bar.plates.slenderness,
        local_strain_limit=bar.plates.strain_limit,
        regime=np.where(regime >= data.TOP, -1, regime),
    )
    lost, overloaded = regime == data.LOST, regime == data.NOT_CARRIED
    result.fail(lost, "the load path was lost before its peak; check the sizes and their units")
    if overloaded.any():
        carried = np.minimum(np.char.mod("%.3g", peaks["factor"] * overloaded).astype(float), 0.999)
        for share in np.unique(carried[overloaded]):
            message = f"the held loads are not carried; the member takes {share:g} of them"
            result.refuse(overloaded & (carried == share), message)
    if bar.wants("path"):
        points = _fields(paths) | {"load": np.minimum(paths["load"], load[:, None])}
        points["load_factor"] = np.where(has_factor[:, None], paths["load_factor"], np.nan)
        result.add_curve("path", keep=~np.isnan(paths["load"]), **points)
    if bar.wants("shape"):
        result.add_curve("shape", **_fields(shapes))
    if bar.wants("material"):
        strain, stress, keep = _material.plotted(bar)
        result.add_curve("material", keep=keep, strain=strain, stress=stress)
    return result


def _fields(points: NDArray[Any]) -> dict[str, Any]:
    return {name: points[name] for name in points.dtype.names or ()}
