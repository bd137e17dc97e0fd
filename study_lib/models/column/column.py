"""The real column: bowed, eccentrically loaded, with residual stress and a yielding material."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.column import data
from study_lib.mechanics.numerics.records import records
from study_lib.modelling import Choice, Floats, Inputs, Mask, Model, Number, Outputs
from study_lib.models.column import _geometry as sizes

model = Model(
    "column",
    "The peak load of a real column, by a nonlinear fibre analysis with imperfections (GMNIA).",
    """A uniform column that bends in one plane, with small rotations. Local, torsional and out-of-plane
    buckling and shear strain are left out. The analysis ends where stability is lost or a limit is met.""",
)


def _needing(size: str) -> Callable[["Column"], Mask]:
    return lambda bar: bar.section.among(*sizes.NEEDED_BY[size])


def _size(name: str, meaning: str) -> Number:
    return Number(meaning, unit="mm", above=0, optional=True, used_when=_needing(name))


@model.inputs
class Column(Inputs):
    length = Number(
        "length L; give this or one of the next two", unit="mm", above=0, worked_out=True, group="length"
    )
    slenderness = Number(
        "real length over radius of gyration, whatever the supports",
        label="Slenderness L / r",
        at_least=1,
        at_most=1000,
        worked_out=True,
        group="length",
    )
    relative_slenderness = Number(
        "square root of the squash load over the Euler load, with the supports but without the brace",
        at_least=0.02,
        at_most=10,
        worked_out=True,
        group="length",
    )
    section = Choice(
        "shape of the cross-section",
        {
            "rectangle": "solid rectangle",
            "circle": "solid round bar",
            "tube": "round hollow section",
            "box": "rectangular hollow section",
            "i_section": "three plates, without fillets",
            "two_flange": "two flanges as points, `depth` apart, with no web",
        },
        default="rectangle",
    )
    depth = _size("depth", "outer depth")
    width = _size("width", "outer width, or that of the flanges")
    diameter = _size("diameter", "outer diameter")
    thickness = _size("thickness", "wall thickness of a tube or box")
    flange_thickness = _size("flange_thickness", "thickness of each flange")
    web_thickness = _size("web_thickness", "thickness of the web")
    corner_radius = Number(
        "outer corner radius of a box",
        unit="mm",
        at_least=0,
        default=0,
        used_when=lambda bar: bar.section == "box",
    )
    axis = Choice(
        "axis of bending",
        {"strong": "bends in the plane of `depth`", "weak": "bends in the plane of `width`"},
        default="strong",
        used_when=_needing("depth"),
    )
    material = Choice(
        "stress-strain law",
        {
            "elastic": "never yields",
            "bilinear": "yields, with linear kinematic hardening",
            "ramberg_osgood": "rounded curve, as of stainless steel or aluminium",
        },
        default="bilinear",
    )
    elastic_modulus = Number(
        "Young's modulus", label="Elastic modulus E", unit="MPa", above=0, default=210_000
    )
    yield_stress = Number(
        "yield stress, or the 0.2 % proof stress for `ramberg_osgood`", unit="MPa", above=0, default=355
    )
    modulus_ratio = Number(
        "slope after yield over E",
        label="Hardening Eₜ / E",
        at_least=0,
        at_most=0.9,
        default=0,
        used_when=lambda bar: bar.material == "bilinear",
    )
    hardening_exponent = Number(
        "exponent n of `ramberg_osgood`",
        at_least=3,
        at_most=50,
        default=7,
        used_when=lambda bar: bar.material == "ramberg_osgood",
    )
    residual_pattern = Choice(
        "residual stress in an I-section",
        {
            "none": "no residual stress",
            "eccs": "linear across the flanges and along the web",
            "lehigh": "linear across the flanges, uniform tension in the web",
        },
        default="none",
    )
    residual_stress = Number(
        "residual compression at the flange tips over the yield stress",
        label="Residual stress / yield stress",
        at_least=0,
        at_most=0.9,
        default=0.3,
        used_when=lambda bar: bar.residual_pattern != "none",
    )
    supports = Choice(
        "the bottom end, then the top",
        {
            "pinned_pinned": "both ends pinned",
            "fixed_pinned": "clamped below, pinned above",
            "fixed_fixed": "both ends clamped",
            "fixed_free": "cantilever",
        },
        default="pinned_pinned",
    )
    bow = Number(
        "greatest initial deflection, shaped as the first buckling mode",
        unit="mm",
        at_least=0,
        worked_out=True,
        optional=True,
        group="bow",
    )
    bow_ratio = Number(
        "bow over length; 0.001 if neither is given",
        label="Bow / length",
        at_least=0,
        at_most=0.05,
        worked_out=True,
        optional=True,
        group="bow",
    )
    second_bow = Number(
        "amplitude of an added bow of two half-waves, for braced columns", unit="mm", default=0
    )
    eccentricity_top = Number("offset of the load at the top; positive adds to the bow", unit="mm", default=0)
    eccentricity_bottom = Number("the same at the bottom; equal signs bend one way", unit="mm", default=0)
    brace_stiffness = Number(
        "stiffness of a sideways spring; 0 is no brace", unit="N/mm", at_least=0, default=0
    )
    brace_position = Number(
        "height of the brace over the length",
        at_least=0.1,
        at_most=0.9,
        default=0.5,
        used_when=lambda bar: bar.brace_stiffness > 0,
    )
    strain_limit = Number("strain at which the analysis stops", at_least=0.001, at_most=0.2, default=0.05)
    deflection_limit = Number(
        "added deflection over length at which the analysis stops", at_least=0.001, at_most=0.2, default=0.1
    )

    @cached_property
    def geometry(self) -> sizes.Geometry:
        return sizes.geometry(self)


@model.outputs
class Strength(Outputs):
    peak_load = Number("load at which stability is lost or a limit is met", unit="N")
    capacity = Number("peak load over squash load", label="Capacity P / (A fy)")
    max_load_ratio = Number("peak load over the Euler load without the brace", label="Peak load / Euler load")
    squash_load = Number("area times yield stress", unit="N")
    critical_load = Number("elastic buckling load of the perfect column, with its brace", unit="N")
    first_yield_load = Number(
        "load at which an elastic column first reaches the yield stress; null if it buckles first",
        unit="N",
        optional=True,
    )
    peak_deflection = Number("greatest deflection at the peak, without the bow", unit="mm")
    brace_force = Number("force in the brace at the peak; null without one", unit="N", optional=True)
    area = Number("area of the section", unit="mm^2")
    radius_of_gyration = Number("radius of gyration r about the axis of bending", unit="mm")
    second_moment = Number("second moment of area about that axis", unit="mm^4")
    elastic_section_modulus = Number("elastic section modulus about that axis", unit="mm^3")
    plastic_section_modulus = Number("plastic section modulus about that axis", unit="mm^3")
    peak_moment = Number("greatest bending moment at the peak, second-order effects included", unit="N mm")
    regime = Choice(
        "how the column fails; the first that applies",
        {
            "bifurcation": "buckles into a new shape",
            "deflection_limit": "reaches the deflection limit",
            "end_section": "an end section governs",
            "strain_limit": "reaches the strain limit",
            "below_proof": "softens below the proof stress",
            "two_sided_yield": "yields in compression and tension",
            "one_sided_yield": "yields in compression only",
        },
    )


@model.curve("path")
class Path:
    """Load against deflection from zero, on past an ordinary peak until the load has fallen by a fifth."""

    deflection = Number("greatest deflection, without the bow", unit="mm")
    load = Number("axial force", unit="N")
    strain = Number("greatest strain, without the residual strain")


@model.curve("shape")
class Shape:
    """The column at its peak load, at 41 points from the bottom to the top."""

    position = Number("height above the bottom", unit="mm")
    initial = Number("bow", label="Initial deflection", unit="mm")
    deflection = Number("deflection added by the load", unit="mm")
    moment = Number("bending moment", unit="N mm")


@model.check
def uncovered(bar: Column) -> Iterator[tuple[Mask, str]]:
    lengths = sum(~np.isnan(given) for given in (bar.length, bar.slenderness, bar.relative_slenderness))
    yield np.not_equal(lengths, 1), "give exactly one of length, slenderness and relative_slenderness"
    yield ~np.isnan(bar.bow + bar.bow_ratio), "give bow or bow_ratio, not both"
    yield (
        bar.yield_stress / bar.elastic_modulus > 0.05,
        "yield_stress is above 0.05 of elastic_modulus; was the modulus typed in GPa instead of MPa?",
    )
    yield from sizes.impossible_sections(bar)
    residual, pinned = bar.residual_pattern != "none", bar.supports == "pinned_pinned"
    yield residual & (bar.section != "i_section"), "residual_pattern must be none unless section is i_section"
    yield residual & (bar.material == "ramberg_osgood"), "residual_pattern must be none for ramberg_osgood"
    yield ~pinned & (bar.eccentricity_bottom != 0), "eccentricity_bottom must be 0 at a fixed end"
    yield (
        (bar.supports == "fixed_fixed") & (bar.eccentricity_top != 0),
        "eccentricity_top must be 0 at a fixed end",
    )
    yield ~pinned & (bar.brace_stiffness != 0), "brace_stiffness must be 0 unless supports is pinned_pinned"
    yield ~pinned & (bar.second_bow != 0), "second_bow must be 0 unless supports is pinned_pinned"
    yield from sizes.impossible_proportions(bar)


def _effort(bar: Column) -> Floats:
    restrained = (bar.brace_stiffness > 0) | (bar.supports == "fixed_pinned")
    unequal = bar.eccentricity_top != bar.eccentricity_bottom
    return np.select([restrained, unequal], [15.0, 6.0], 1.0) * np.where(
        bar.material == "ramberg_osgood", 15, 1
    )


@model.method(cost=2.5e-5, effort=_effort)
def exact(bar: Column) -> Strength:
    """Follows the load path of the fibre model, with every fibre's own history, to its first event."""
    from study_lib.mechanics.column.batch import solve_columns

    geometry = bar.geometry
    peaks, paths, shapes = solve_columns(solver_input(bar), path=bar.wants("path"), shape=bar.wants("shape"))
    area, plastic_modulus, second_moment = geometry.properties
    squash_load = area * bar.yield_stress
    capacity = peaks["load"] / squash_load
    lost = peaks["regime"] == data.LOST
    result = Strength(
        length=geometry.length,
        slenderness=geometry.slenderness,
        relative_slenderness=geometry.relative_slenderness,
        bow=geometry.bow,
        bow_ratio=geometry.bow_ratio,
        peak_load=peaks["load"],
        capacity=capacity,
        max_load_ratio=capacity * geometry.relative_slenderness**2,
        squash_load=squash_load,
        critical_load=peaks["critical_load"],
        first_yield_load=peaks["first_yield_load"],
        peak_deflection=peaks["deflection"],
        brace_force=np.where(bar.brace_stiffness > 0, peaks["brace_force"], np.nan),
        area=area,
        radius_of_gyration=geometry.radius_of_gyration,
        second_moment=second_moment,
        elastic_section_modulus=second_moment / geometry.extreme_fibre,
        plastic_section_modulus=plastic_modulus,
        peak_moment=peaks["moment"],
        regime=np.where(lost, -1, peaks["regime"]),
    )
    result.fail(lost, "the load path was lost before its peak; check the sizes and their units")
    if bar.wants("path"):
        result.add_curve("path", keep=~np.isnan(paths["load"]), **_fields(paths))
    if bar.wants("shape"):
        result.add_curve("shape", **_fields(shapes))
    return result


def solver_input(bar: Column) -> NDArray[Any]:
    geometry = bar.geometry
    choices = {
        name: getattr(bar, name).codes for name in ("section", "material", "residual_pattern", "supports")
    }
    worked_out = geometry.outline._asdict() | {
        "weak_axis": bar.axis == "weak",
        "area": geometry.properties.area,
        "radius_of_gyration": geometry.radius_of_gyration,
        "length": geometry.length,
        "bow": geometry.bow,
    }
    columns = {**bar.columns, **choices, **worked_out}
    return records(data.Column, bar.size, **{name: columns[name] for name in data.Column.__annotations__})


def _fields(points: NDArray[Any]) -> dict[str, Any]:
    return {name: points[name] for name in points.dtype.names or ()}
