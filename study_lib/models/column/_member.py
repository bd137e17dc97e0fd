"""The column as a member: its length, its ends and its loads, and all of it as the solver takes it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from study_lib.mechanics.beam import data
from study_lib.mechanics.materials.laws import PROOF_STRAIN
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.mechanics.numerics.records import Records, records
from study_lib.modelling import Floats, Integers, Mask, Uncovered, choose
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


class Span:
    """The length and the bow, in every form in which a case may give them, and the Euler load."""

    def __init__(self, bar: Any) -> None:
        law, section = bar.law, bar.cross_section
        radius, stiffness = section.radius_of_gyration, law.modulus * section.second_moment
        length = given_or(bar.length, bar.slenderness * radius)
        self.length_factor = cold_factor = _length_factor(bar, stiffness, length)
        if (bar.material == "heated_steel").any():
            cold_factor = _length_factor(bar, law.cold_modulus * section.second_moment, length)
        to_relative = cold_factor * np.sqrt(law.cold_yield_stress / law.cold_modulus) / np.pi
        length = given_or(bar.length, bar.relative_slenderness / to_relative * radius)
        self.slenderness = given_or(bar.slenderness, length / radius)
        self.relative_slenderness = given_or(bar.relative_slenderness, self.slenderness * to_relative)
        self.length = given_or(bar.length, self.slenderness * radius)
        self.bow_ratio = given_or(given_or(bar.bow_ratio, bar.bow / self.length), _DEFAULT_BOW_RATIO)
        self.bow = given_or(bar.bow, self.bow_ratio * self.length)
        self.euler_load = stiffness * (np.pi / (self.length_factor * self.length)) ** 2
        self.springs = _springs(bar, stiffness / self.length)


def has_load_factor(bar: Any) -> Mask:
    is_held = ~np.isnan(bar.held_axial_load) | ~np.isnan(bar.held_axial_ratio)
    return is_held | ~np.isnan(bar.reference_axial_load)


def _springs(bar: Any, member_stiffness: Floats) -> tuple[Floats, Floats, Floats]:
    """Against rotation at each end, and against sway; infinite where rigid. `member_stiffness` is EI / L."""
    sways, rigid, free = bar.supports == "sway", np.array(np.inf), np.zeros(())
    bottom, top = given_or(bar.rotation_spring_bottom, 0.0), given_or(bar.rotation_spring_top, 0.0)
    if bar.supports.among("non_sway", "sway").any():
        beams = np.where(sways, 6, 2) * member_stiffness
        bottom = given_or(beams / abs(bar.g_factor_bottom), bottom)
        top = given_or(beams / abs(bar.g_factor_top), top)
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
        square = falling_root(
            _least_minor, 1e-300, (1 - 1e-15) * np.pi**2, *(each[rows] for each in relative)
        )
        factor[rows] = np.pi / 2 / np.sqrt(square)
    return factor


def _least_minor(square: Floats, *springs: Floats) -> Floats:
    """Positive while the stiffness against the two end rotations and sway is positive definite.

    `square` is P L^2 / (4 EI). The rotation springs are over EI / L, and the sway spring is over EI / L^3.
    Each row and column is scaled by the root of its freedom, 1 / (1 + spring).
    """
    bottom, top, sway = (1 / (1 + spring) for spring in springs)
    bottom_fixity, top_fixity, sway_fixity = (1 / (1 + 1 / spring) for spring in springs)
    half_wave = np.sqrt(square)
    # The stability functions: the end moments for equal and for opposite rotations.
    single = 2 * half_wave / np.tan(half_wave)
    double = np.where(square < 1e-3, 6 - square * (0.4 + square * 2 / 175), 4 * square / (2 - single))
    near = (single + double) / 2
    both_free, both_fixed = bottom * top, bottom_fixity * top_fixity
    one_free = bottom * top_fixity + top * bottom_fixity
    held = both_free * single * double + one_free * near + both_fixed
    swaying = both_free * -4 * square * single * double + one_free * (double * single - 4 * square * near)
    swaying += both_fixed * (2 * double - 4 * square)
    minors = (bottom * near + bottom_fixity, held, sway * swaying + sway_fixity * held)
    return np.maximum(np.minimum.reduce(minors), -10)


def impossible_ends(bar: Any) -> Uncovered:
    restrained = bar.supports.among("non_sway", "sway")
    clamped = {
        "bottom": ~restrained & (bar.supports != "pinned_pinned"),
        "top": bar.supports == "fixed_fixed",
    }
    for name in ("brace_stiffness", "second_bow"):
        yield (
            clamped["bottom"] & (getattr(bar, name) != 0),
            f"{name} must be 0 with a fixed end; use supports non_sway or sway, with a G factor of 0",
        )
    for end, by_supports in clamped.items():
        fixed = by_supports | (getattr(bar, f"g_factor_{end}") == 0)
        for name in (f"eccentricity_{end}", f"applied_moment_{end}"):
            yield fixed & (getattr(bar, name) != 0), f"{name} must be 0 at a fixed end"
    if restrained.any():
        in_units = (bar.rotation_spring_bottom > 0) | (bar.rotation_spring_top > 0) | (bar.sway_spring > 0)
        pinned = ~in_units & np.isnan(bar.g_factor_bottom) & np.isnan(bar.g_factor_top)
        falls = pinned & (bar.supports == "sway")
        yield falls, "supports sway is a mechanism without a rotation spring, a G factor or a sway_spring"
        yield (
            in_units & ~np.isnan(bar.relative_slenderness),
            "relative_slenderness cannot fix the length with a spring in units; give length or G factors",
        )


def impossible_loads(bar: Any) -> Uncovered:
    for name in ("held_axial_load", "held_axial_ratio"):
        if (held := ~np.isnan(getattr(bar, name))).any():
            moments = (bar.applied_moment_bottom, bar.applied_moment_top)
            yield (
                held & ~np.any([bar.transverse_line_load, _point_load(bar), *moments], axis=0),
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
    span = bar.span
    margin = 1 + 1e-12  # A value typed at the end of a range stays inside it after round-off.
    outside = (span.slenderness * margin < 1) | (span.slenderness > 1000 * margin)
    yield outside & ~np.isnan(bar.length), "length gives a slenderness L / r outside 1 to 1000; is it in mm?"
    yield outside, "relative_slenderness gives a slenderness L / r outside 1 to 1000"
    greatest_bow = 0.05 * margin * span.length
    yield bar.bow > greatest_bow, "bow must be at most 0.05 of the length"
    yield np.abs(bar.second_bow) > greatest_bow, "second_bow must be at most 0.05 of the length in size"
    if bar.continuous_brace_stiffness.any():
        stiffness = bar.law.modulus * bar.cross_section.second_moment
        waves = span.length / np.pi * (bar.continuous_brace_stiffness / stiffness) ** 0.25
        most = data.MOST_HALF_WAVES
        yield waves > most, f"continuous_brace_stiffness gives over {most} half-waves; shorten the member"


def solver_input(bar: Any) -> "Batch":
    from study_lib.mechanics.beam.batch import Batch

    law, section, span = bar.law, bar.cross_section, bar.span
    points, first_point, point_count = _material.curves(bar)
    local_limits, first_local_limit = _local_limits(bar)
    members = records(
        data.Member,
        bar.size,
        area=section.area,
        radius_of_gyration=section.radius_of_gyration,
        length=span.length,
        top_depth_ratio=bar.top_depth_ratio,
        back_is_concave=bar.concave_side == "back",
        residual_pattern=bar.residual_pattern.codes,
        residual_stress=choose(_material.is_welded(bar), _material.weld_stress(bar), bar.residual_stress),
        law=bar.material.spread([_LAWS.get(name, data.CURVE) for name in bar.material.options], 0),
        elastic_modulus=law.modulus,
        yield_stress=law.first_yield_stress,
        modulus_ratio=choose(bar.material == "bilinear", bar.modulus_ratio, np.zeros(())),
        proof_strain=choose(bar.material.among(*_ROUNDED), np.array(PROOF_STRAIN), np.zeros(())),
        first_curve_point=first_point,
        curve_points=point_count,
        supports=bar.supports.codes,
        rotation_spring_bottom=span.springs[0],
        rotation_spring_top=span.springs[1],
        sway_spring=span.springs[2],
        brace_stiffness=bar.brace_stiffness,
        brace_position=bar.brace_position,
        brace_count=bar.columns["equal_brace_count"],
        foundation=bar.continuous_brace_stiffness,
        euler_load=span.euler_load,
        bow=span.bow,
        second_bow=bar.second_bow,
        second_bow_waves=given_or(bar.columns["second_bow_waves"], bar.equal_brace_count + 1),
        lean=choose(bar.supports == "sway", bar.out_of_plumb_ratio * span.length, np.zeros(())),
        eccentricity_bottom=bar.eccentricity_bottom,
        eccentricity_top=bar.eccentricity_top,
        moment_bottom=bar.applied_moment_bottom,
        moment_top=bar.applied_moment_top,
        line_load=bar.transverse_line_load,
        point_load=_point_load(bar),
        point_load_position=bar.transverse_load_position,
        held_load=given_or(bar.held_axial_load, bar.held_axial_ratio * section.area * law.cold_yield_stress),
        reference_load=bar.reference_axial_load,
        factor_limit=given_or(bar.load_factor_limit, np.inf),
        strain_limit=bar.strain_limit,
        deflection_limit=bar.deflection_limit,
        local_strain_limit=bar.plates.strain_limit,
        first_local_limit=first_local_limit,
    )
    return Batch(members, section.shapes, points, local_limits)


def _local_limits(bar: Any) -> tuple[Records, Integers | int]:
    """The local strain limits along all tapered members, and each case's first; -1 if it has none."""
    rows = np.flatnonzero((bar.top_depth_ratio != 1) & (bar.local_buckling == "csm"))
    if not len(rows):
        return records(data.LocalLimit, 0), -1
    tapered, first = bar.subset(rows), np.full(bar.size, -1)
    first[rows] = np.arange(len(rows)) * data.LOCAL_LIMIT_POINTS
    depth_ratios = 1 + np.linspace(0, 1, data.LOCAL_LIMIT_POINTS)[:, None] * (tapered.top_depth_ratio - 1)
    limits = np.array([_material.Plates(tapered, ratio).strain_limit for ratio in depth_ratios])
    return records(data.LocalLimit, limits.size, strain=limits.T.ravel()), first
