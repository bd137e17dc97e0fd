"""The strength of a column or beam-column by a standard or a classical formula."""

from collections.abc import Iterator

import numpy as np

from study_lib.modelling import Choice, Inputs, Integer, Mask, Model, Number, Outputs
from study_lib.models import _column_rules as rules

model = Model(
    "design_code",
    "The nominal strength of a pinned column or beam-column by a standard or a classical formula.",
    """A yardstick for computed strengths, not a design check: every partial and resistance factor is 1.
    You supply the effective length and choose the curve. Not covered: local and distortional buckling
    (class 4 and slender elements, effective areas, classification); torsional, flexural-torsional and
    lateral-torsional buckling; buckling out of the plane of bending; biaxial bending; shear; transverse
    loads; sway frames; built-up members; fire; national annexes; heat-affected zones in aluminium.""",
)

_EN1993_1_1_FACTORS = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}


def _is_eurocode_beam_column(bar: "Member") -> Mask:
    return (bar.method == "en1993_1_1") & (bar.relative_eccentricity > 0)


@model.inputs
class Member(Inputs):
    relative_slenderness = Number(
        "square root of the squash load over the Euler load", at_least=0, at_most=20
    )
    curve = Choice(
        "buckling curve of `en1993_1_1`",
        {name: f"imperfection factor {factor}" for name, factor in _EN1993_1_1_FACTORS.items()},
        label="Buckling curve",
        default="b",
        used_when=lambda bar: bar.method == "en1993_1_1",
    )
    stainless_curve = Choice(
        "type of member in `en1993_1_4`",
        {
            "hollow": "hollow section",
            "cold_open": "cold-formed open section",
            "welded_strong": "welded open section, strong axis",
            "welded_weak": "welded open section, weak axis",
        },
        default="hollow",
        used_when=lambda bar: bar.method == "en1993_1_4",
    )
    aluminium_class = Choice(
        "buckling class of the alloy in `en1999_1_1`",
        {"a": "class A", "b": "class B"},
        default="a",
        used_when=lambda bar: bar.method == "en1999_1_1",
    )
    ssrc_curve = Integer(
        "curve of `ssrc`",
        label="SSRC curve",
        at_least=1,
        at_most=3,
        default=2,
        used_when=lambda bar: bar.method == "ssrc",
    )
    sp16_curve = Choice(
        "type of section in `sp16`",
        {name: f"type {name}" for name in "abc"},
        label="SP 16 section type",
        default="b",
        used_when=lambda bar: bar.method == "sp16",
    )
    robertson_constant = Number(
        "`core_bow_ratio` for each unit of L / r in `perry_robertson`",
        label="Robertson's constant",
        at_least=0,
        at_most=0.05,
        default=0.003,
        used_when=lambda bar: bar.method == "perry_robertson",
    )
    yield_strain = Number(
        "yield stress over Young's modulus, for `perry_robertson`",
        above=0,
        at_most=0.05,
        default=0.00125,
        used_when=lambda bar: bar.method == "perry_robertson",
    )
    relative_eccentricity = Number(
        "e A / W for a force at eccentricity e at the more loaded end; W is plastic, but elastic in class 3",
        label="Relative eccentricity e A / W",
        at_least=0,
        at_most=1000,
        default=0,
    )
    end_moment_ratio = Number(
        "smaller end moment over the larger: 1 is uniform bending, -1 double curvature",
        at_least=-1,
        at_most=1,
        default=1,
        used_when=lambda bar: bar.relative_eccentricity > 0,
    )
    section_class = Integer(
        "class of the section, for `en1993_1_1` with moments",
        at_least=1,
        at_most=3,
        default=1,
        used_when=_is_eurocode_beam_column,
    )
    axis = Choice(
        "axis of bending and buckling, for `en1993_1_1` with moments",
        {"strong": "of an I-section, or either axis of a rectangular tube", "weak": "of an I-section"},
        default="strong",
        used_when=_is_eurocode_beam_column,
    )
    web_area_ratio = Number(
        "share of the area outside the flanges, for `en1993_1_1` with moments",
        at_least=0,
        at_most=1,
        default=0.25,
        used_when=_is_eurocode_beam_column,
    )


@model.outputs
class Strength(Outputs):
    regime = Choice(
        "the branch of the rule that governs",
        {
            "plateau": "no reduction for buckling",
            "transition": "yielding and imperfections both count",
            "elastic": "in proportion to the Euler load",
            "axial_dominant": "axial force at least 0.2 of its resistance",
            "moment_dominant": "axial force under 0.2 of its resistance",
            "member": "the member's buckling check governs",
            "end_section": "the section at the loaded end governs",
        },
    )
    capacity = Number("load at failure over the squash load", label="Capacity P / Py")
    axial_capacity = Number("the same without moments: the reduction factor", label="Axial capacity χ")
    max_load_ratio = Number("load at failure over the Euler load", label="Greatest load / Euler load")
    moment_capacity = Number(
        "larger end moment at failure over the section's resistance", label="Moment capacity M / Mc"
    )
    moment_factor = Number("the rule's multiplier of the moment at failure, B1 or k", optional=True)
    core_bow_ratio = Number("equivalent bow over the core radius, in a Perry formula", optional=True)


@model.check
def uncovered(bar: Member) -> Iterator[tuple[Mask, str]]:
    yield (
        (bar.relative_eccentricity > 0) & ~bar.method.among("en1993_1_1", "aisc360"),
        "this method has no rule for moments; set relative_eccentricity to 0, or use en1993_1_1 or aisc360",
    )


def _strength(bar: Member, column: rules.ColumnCurve, bent: rules.BeamColumn | None = None) -> Strength:
    if bent is None:
        failure = rules.BeamColumn(column.capacity, np.full(bar.size, np.nan), column.regime)
    else:
        failure = rules.with_moments(column, bent, bar.relative_eccentricity > 0)
    return Strength(
        regime=failure.regime,
        capacity=failure.capacity,
        axial_capacity=column.capacity,
        max_load_ratio=failure.capacity * bar.relative_slenderness**2,
        moment_capacity=failure.capacity * bar.relative_eccentricity,
        moment_factor=failure.moment_factor,
        core_bow_ratio=column.core_bow_ratio,
    )


@model.method(cost=2e-7)
def euler(bar: Member) -> Strength:
    """The lower of the squash load and the Euler load."""
    straight = rules.perry(bar.relative_slenderness, np.zeros(bar.size))
    return _strength(bar, straight._replace(core_bow_ratio=np.nan))


@model.method(cost=2e-7)
def johnson(bar: Member) -> Strength:
    """Johnson's parabola, the curve of the Column Research Council."""
    square = bar.relative_slenderness**2
    elastic = square > 2
    capacity = np.where(elastic, 1 / square, 1 - square / 4)
    return _strength(bar, rules.ColumnCurve(capacity, elastic, bar.relative_slenderness == 0))


@model.method(cost=2e-7)
def perry_robertson(bar: Member) -> Strength:
    """First yield with a bow in proportion to the length (Robertson, 1925); it has no plateau."""
    slenderness = np.pi * bar.relative_slenderness / np.sqrt(bar.yield_strain)
    return _strength(bar, rules.perry(bar.relative_slenderness, bar.robertson_constant * slenderness))


@model.method(cost=4e-7, default=True)
def en1993_1_1(bar: Member) -> Strength:
    """Eurocode 3 for carbon steel (2005), with Annex B and the end section's check for moments."""
    column = rules.eurocode(bar.relative_slenderness, bar.curve.pick(_EN1993_1_1_FACTORS), 0.2)
    section = rules.Section(bar.section_class == 3, bar.axis == "weak", bar.web_area_ratio)
    bent = rules.eurocode_interaction(
        bar.relative_slenderness, column.capacity, bar.relative_eccentricity, bar.end_moment_ratio, section
    )
    return _strength(bar, column, bent)


@model.method(cost=2e-7)
def en1993_1_4(bar: Member) -> Strength:
    """Eurocode 3 for stainless steel (2006)."""
    factor = np.where(bar.stainless_curve == "welded_weak", 0.76, 0.49)
    plateau_end = np.where(bar.stainless_curve.among("hollow", "cold_open"), 0.4, 0.2)
    return _strength(bar, rules.eurocode(bar.relative_slenderness, factor, plateau_end))


@model.method(cost=2e-7)
def en1999_1_1(bar: Member) -> Strength:
    """Eurocode 9 for unwelded aluminium (2007)."""
    factor = bar.aluminium_class.pick({"a": 0.20, "b": 0.32})
    plateau_end = bar.aluminium_class.pick({"a": 0.1, "b": 0})
    return _strength(bar, rules.eurocode(bar.relative_slenderness, factor, plateau_end))


@model.method(cost=4e-7)
def aisc360(bar: Member) -> Strength:
    """ANSI/AISC 360-22: section E3, and H1.1 with the amplifier B1 for moments."""
    slenderness = bar.relative_slenderness
    elastic = slenderness > 1.5
    capacity = np.where(elastic, 0.877 / slenderness**2, np.exp(np.log(0.658) * slenderness**2))
    bent = rules.aisc_interaction(slenderness, capacity, bar.relative_eccentricity, bar.end_moment_ratio)
    return _strength(bar, rules.ColumnCurve(capacity, elastic, slenderness == 0), bent)


@model.method(cost=3e-7)
def ssrc(bar: Member) -> Strength:
    """Bjorhovde's three curves, from the guide of the Structural Stability Research Council."""
    return _strength(bar, rules.ssrc(bar.relative_slenderness, bar.ssrc_curve))


@model.method(cost=3e-7)
def sp16(bar: Member) -> Strength:
    """The Russian steel code SP 16.13330.2017, by its formula at every slenderness."""
    conditional = np.pi * bar.relative_slenderness
    offset = bar.sp16_curve.pick({"a": 0.03, "b": 0.04, "c": 0.04})
    slope = bar.sp16_curve.pick({"a": 0.06, "b": 0.09, "c": 0.14})
    cap_begins = bar.sp16_curve.pick({"a": 3.8, "b": 4.4, "c": 5.8})
    # The standard's 9.87 is not quite pi squared.
    column = rules.perry(conditional / np.sqrt(9.87), np.maximum(0, slope * conditional - offset))
    cap = 7.6 / conditional**2
    capped = (conditional > cap_begins) & (cap < column.capacity)
    return _strength(bar, column._replace(capacity=np.where(capped, cap, column.capacity), elastic=capped))
