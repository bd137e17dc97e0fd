"""The column as a member: its length, its ends and its loads, and all of it as the solver takes it."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from study_lib.mechanics.beam import data
from study_lib.mechanics.materials.laws import PROOF_STRAIN
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.mechanics.numerics.records import records
from study_lib.modelling import Floats, Mask, Uncovered, choose
from study_lib.models.column import _material
from study_lib.models.column._section import given_or

if TYPE_CHECKING:
    from study_lib.mechanics.beam.batch import Batch

_LENGTH_FACTORS = {
    "pinned_pinned": 1,
    "fixed_pinned": math.pi / 4.493409457909064,
    "fixed_fixed": 0.5,
    "fixed_free": 2,
}
_DEFAULT_BOW_RATIO = 0.001
_LAWS = {"elastic": data.ELASTIC, "bilinear": data.BILINEAR}
_ROUNDED = ("ramberg_osgood", "two_stage", "tabulated")


class Span(NamedTuple):
    length: Floats
    slenderness: Floats
    relative_slenderness: Floats
    length_factor: Floats
    euler_load: Floats
    bow: Floats
    bow_ratio: Floats
    springs: tuple[Floats, Floats, Floats]
    """Against rotation at the bottom and the top, and against sway; infinite where rigid."""


def has_load_factor(bar: Any) -> Mask:
    given: Mask = (
        np.isnan(bar.held_axial_load) & np.isnan(bar.held_axial_ratio) & np.isnan(bar.reference_axial_load)
    )
    return ~given


def span(bar: Any) -> Span:
    known, section = bar.law, bar.cross_section
    radius, stiffness = section.radius_of_gyration, known.modulus * section.second_moment
    length = given_or(bar.length, bar.slenderness * radius)
    hot = cold = _length_factor(bar, stiffness, length)
    if (bar.material == "heated_steel").any():
        cold = _length_factor(bar, known.cold_modulus * section.second_moment, length)
    to_relative = cold * np.sqrt(known.cold_yield_stress / known.cold_modulus) / np.pi
    slenderness = given_or(
        bar.slenderness, given_or(bar.length, bar.relative_slenderness / to_relative * radius) / radius
    )
    length = given_or(bar.length, slenderness * radius)
    bow_ratio = given_or(bar.bow_ratio, given_or(bar.bow, np.nan) / length)
    bow_ratio = given_or(bow_ratio, _DEFAULT_BOW_RATIO)
    return Span(
        length=length,
        slenderness=slenderness,
        relative_slenderness=given_or(bar.relative_slenderness, slenderness * to_relative),
        length_factor=hot,
        euler_load=stiffness * (np.pi / (hot * length)) ** 2,
        bow=given_or(bar.bow, bow_ratio * length),
        bow_ratio=bow_ratio,
        springs=_springs(bar, stiffness / length),
    )


def _springs(bar: Any, member_stiffness: Floats) -> tuple[Floats, Floats, Floats]:
    """`member_stiffness` is EI / L."""
    sways, rigid, free = bar.supports == "sway", np.array(np.inf), np.zeros(())
    bottom, top = given_or(bar.rotation_spring_bottom, 0.0), given_or(bar.rotation_spring_top, 0.0)
    if bar.supports.among("non_sway", "sway").any():
        beams = np.where(sways, 6, 2) * member_stiffness
        bottom, top = (
            given_or(beams / abs(bar.g_factor_bottom), bottom),
            given_or(beams / abs(bar.g_factor_top), top),
        )
    return (
        np.asarray(choose(bar.supports.among("fixed_pinned", "fixed_fixed", "fixed_free"), rigid, bottom)),
        np.asarray(choose(bar.supports == "fixed_fixed", rigid, top)),
        np.asarray(choose(sways, bar.sway_spring, choose(bar.supports == "fixed_free", free, rigid))),
    )


def refined_critical_load(bar: Any, on_mesh: Floats) -> Floats:
    """That of a uniform, pinned column with one brace is the root of a closed form, close to the mesh's."""
    single = (bar.brace_stiffness > 0) & (bar.equal_brace_count == 1) & (bar.continuous_brace_stiffness == 0)
    rows = np.flatnonzero(single & (bar.supports == "pinned_pinned") & (bar.top_depth_ratio == 1))
    if not len(rows):
        return on_mesh
    euler, below = bar.span.euler_load[rows], bar.brace_position[rows]
    stiffness = bar.brace_stiffness[rows] * bar.span.length[rows] / euler
    low, high = (np.clip(np.sqrt(on_mesh[rows] / euler) * side, 1, 2) for side in (0.995, 1.005))
    for _ in range(32):
        waves = (low + high) / 2
        phase = np.pi * waves
        bent = np.sin(phase * below) * np.sin(phase * (1 - below)) / phase
        stable = stiffness * bent > np.sin(phase) * (stiffness * below * (1 - below) - waves**2)
        low, high = np.where(stable, waves, low), np.where(stable, high, waves)
    refined = on_mesh.copy()
    refined[rows] = euler * high**2
    return refined


def _length_factor(bar: Any, stiffness: Floats, length: Floats) -> Floats:
    """An unknown length is NaN. All springs are then G factors, for which any length serves."""
    factor: Floats = bar.supports.pick(_LENGTH_FACTORS)
    if len(rows := np.flatnonzero(np.isnan(factor))):
        length = given_or(length, 1.0)
        bottom, top, sway = _springs(bar, stiffness / length)
        relative = (bottom * length / stiffness, top * length / stiffness, sway * length**3 / stiffness)
        factor[rows] = _spring_length_factor(*(spring[rows] for spring in relative))
    return factor


def impossible_ends(bar: Any) -> Uncovered:
    restrained = bar.supports.among("non_sway", "sway")
    clamped = {
        "bottom": ~restrained & (bar.supports != "pinned_pinned"),
        "top": bar.supports == "fixed_fixed",
    }
    for name in ("brace_stiffness", "second_bow"):
        if (cases := clamped["bottom"] & (getattr(bar, name) != 0)).any():
            yield (
                cases,
                f"{name} must be 0 with a fixed end; use supports non_sway or sway, with a G factor of 0",
            )
    for end, fixed in clamped.items():
        factor = getattr(bar, f"g_factor_{end}")
        yield (
            ~np.isnan(getattr(bar, f"rotation_spring_{end}") + factor),
            f"give rotation_spring_{end} or g_factor_{end}, not both",
        )
        for name in (f"eccentricity_{end}", f"applied_moment_{end}"):
            yield (fixed | (factor == 0)) & (getattr(bar, name) != 0), f"{name} must be 0 at a fixed end"
    if restrained.any():
        in_units = (bar.rotation_spring_bottom > 0) | (bar.rotation_spring_top > 0) | (bar.sway_spring > 0)
        yield (
            (bar.supports == "sway") & ~in_units & np.isnan(bar.g_factor_bottom) & np.isnan(bar.g_factor_top),
            "supports sway is a mechanism without a rotation spring, a G factor or a sway_spring",
        )
        yield (
            in_units & ~np.isnan(bar.relative_slenderness),
            "relative_slenderness cannot fix the length with a spring in units; give length or G factors",
        )


def impossible_loads(bar: Any) -> Uncovered:
    if not has_load_factor(bar).any():
        return
    given = [
        ~np.isnan(load) for load in (bar.held_axial_load, bar.held_axial_ratio, bar.reference_axial_load)
    ]
    yield (
        np.sum(given, axis=0) > 1,
        "give only one of held_axial_load, held_axial_ratio and reference_axial_load",
    )
    bends = np.any(
        [bar.transverse_line_load, _point_load(bar), bar.applied_moment_bottom, bar.applied_moment_top],
        axis=0,
    )
    for name, held in zip(("held_axial_load", "held_axial_ratio"), given, strict=False):
        yield (
            held & ~bends,
            f"{name} needs a load that grows: a transverse load off the supports, or an applied moment",
        )


def _point_load(bar: Any) -> Floats:
    """What does not go straight into a rigid support."""
    load: Floats = bar.transverse_point_load
    if not load.any():
        return load
    position, free_top = bar.transverse_load_position, bar.supports.among("sway", "fixed_free")
    return load * ((position > data.SAME_HEIGHT) & (free_top | (position < 1 - data.SAME_HEIGHT)))


def impossible_proportions(bar: Any) -> Uncovered:
    sizes = bar.span
    margin = 1 + 1e-12  # A value typed at the end of a range stays inside it after round-off.
    outside = (sizes.slenderness * margin < 1) | (sizes.slenderness > 1000 * margin)
    yield outside & ~np.isnan(bar.length), "length gives a slenderness L / r outside 1 to 1000; is it in mm?"
    yield outside, "relative_slenderness gives a slenderness L / r outside 1 to 1000"
    greatest_bow = 0.05 * margin * sizes.length
    yield bar.bow > greatest_bow, "bow must be at most 0.05 of the length"
    yield np.abs(bar.second_bow) > greatest_bow, "second_bow must be at most 0.05 of the length in size"
    if bar.continuous_brace_stiffness.any():
        stiffness = bar.law.modulus * bar.cross_section.second_moment
        yield (
            sizes.length / np.pi * (bar.continuous_brace_stiffness / stiffness) ** 0.25
            > data.MOST_HALF_WAVES,
            f"continuous_brace_stiffness gives over {data.MOST_HALF_WAVES} half-waves; shorten the member",
        )


def solver_input(bar: Any) -> "Batch":
    from study_lib.mechanics.beam.batch import Batch

    known, section, sizes = bar.law, bar.cross_section, bar.span
    points, first_point, point_count = _material.curves(bar)
    varies = np.flatnonzero((bar.top_depth_ratio != 1) & (bar.local_buckling == "csm"))
    local_limits, local_rows = np.empty((len(varies), data.LOCAL_LIMIT_POINTS)), np.full(bar.size, -1)
    if len(varies):
        tapered, local_rows[varies] = bar.subset(varies), np.arange(len(varies))
        for point, share in enumerate(np.linspace(0, 1, data.LOCAL_LIMIT_POINTS)):
            local_limits[:, point] = _material.plates(
                tapered, 1 + share * (tapered.top_depth_ratio - 1)
            ).strain_limit
    unchanged = (
        "top_depth_ratio",
        "brace_stiffness",
        "brace_position",
        "second_bow",
        "strain_limit",
        "deflection_limit",
    )
    members = records(
        data.Member,
        bar.size,
        **{name: getattr(bar, name) for name in (*unchanged, "eccentricity_bottom", "eccentricity_top")},
        area=section.area,
        radius_of_gyration=section.radius_of_gyration,
        length=sizes.length,
        back_is_concave=bar.concave_side == "back",
        residual_pattern=bar.residual_pattern.codes,
        residual_stress=choose(_material.is_welded(bar), _material.weld_stress(bar), bar.residual_stress),
        law=bar.material.spread([_LAWS.get(name, data.CURVE) for name in bar.material.options], 0),
        elastic_modulus=known.modulus,
        yield_stress=known.first_yield_stress,
        modulus_ratio=choose(bar.material == "bilinear", bar.modulus_ratio, np.zeros(())),
        proof_strain=choose(bar.material.among(*_ROUNDED), np.array(PROOF_STRAIN), np.zeros(())),
        first_curve_point=first_point if len(points) else 0,
        curve_points=point_count if len(points) else 0,
        supports=bar.supports.codes,
        rotation_spring_bottom=sizes.springs[0],
        rotation_spring_top=sizes.springs[1],
        sway_spring=sizes.springs[2],
        brace_count=bar.columns["equal_brace_count"],
        foundation=bar.continuous_brace_stiffness,
        euler_load=sizes.euler_load,
        bow=sizes.bow,
        second_bow_waves=given_or(bar.columns["second_bow_waves"], bar.equal_brace_count + 1),
        lean=choose(bar.supports == "sway", bar.out_of_plumb_ratio * sizes.length, np.zeros(())),
        moment_bottom=bar.applied_moment_bottom,
        moment_top=bar.applied_moment_top,
        line_load=bar.transverse_line_load,
        point_load=_point_load(bar),
        point_load_position=bar.transverse_load_position,
        held_load=given_or(
            bar.held_axial_load, bar.held_axial_ratio * section.area * known.cold_yield_stress
        ),
        reference_load=bar.reference_axial_load,
        factor_limit=given_or(bar.load_factor_limit, np.inf),
        local_strain_limit=bar.plates.strain_limit,
        first_local_limit=local_rows * data.LOCAL_LIMIT_POINTS if len(varies) else -1,
    )
    return Batch(
        members,
        section.shapes,
        points,
        records(data.LocalLimit, local_limits.size, strain=local_limits.ravel()),
    )


def _spring_length_factor(bottom: Floats, top: Floats, sway: Floats) -> Floats:
    """The rotation springs are over EI / L and the sway spring is over EI / L^3; infinite where rigid."""
    freedoms = (1 / (1 + spring) for spring in (bottom, top, sway))
    fixities = (1 / (1 + 1 / spring) for spring in (bottom, top, sway))
    return (
        np.pi / 2 / np.sqrt(falling_root(_least_minor, 1e-300, (1 - 1e-15) * np.pi**2, *freedoms, *fixities))
    )


def _least_minor(
    square: Floats,
    bottom: Floats,
    top: Floats,
    sway: Floats,
    bottom_fixity: Floats,
    top_fixity: Floats,
    sway_fixity: Floats,
) -> Floats:
    """Positive while the stiffness against the two end rotations and sway is positive definite.

    `square` is P L^2 / (4 EI). Each row and column is scaled by the root of its freedom, 1 / (1 + spring).
    """
    half_wave = np.sqrt(square)
    # The stability functions: the end moments for equal and for opposite rotations.
    single = 2 * half_wave / np.tan(half_wave)
    double = np.where(square < 1e-3, 6 - square * (0.4 + square * 2 / 175), 4 * square / (2 - single))
    near = (single + double) / 2
    both_free, one_free, both_fixed = (
        bottom * top,
        bottom * top_fixity + top * bottom_fixity,
        bottom_fixity * top_fixity,
    )
    held = both_free * single * double + one_free * near + both_fixed
    swaying = both_free * -4 * square * single * double + one_free * (double * single - 4 * square * near)
    swaying += both_fixed * (2 * double - 4 * square)
    least: Floats = np.minimum(
        np.minimum(bottom * near + bottom_fixity, held), sway * swaying + sway_fixity * held
    )
    return np.maximum(least, -10)
