"""The strength of a column or beam-column by a standard or a classical formula.

Slenderness is relative, sqrt(squash load / Euler load); loads are over the squash load, and
eccentricities are (M / moment resistance) / (P / squash load).
"""

import numpy as np

from study_lib.modelling import (
    Choice,
    Floats,
    Inputs,
    Integer,
    Labels,
    Mask,
    Model,
    Number,
    Outputs,
    Uncovered,
    by_method,
    choose,
    first_of,
)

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
# Each piece of Bjorhovde's curves: its upper end, then the coefficients of 1, s, s², 1 / s and 1 / s².
_SSRC_PIECES = {
    1: ((1.2, 0.990, 0.122, -0.367, 0, 0), (1.8, 0.051, 0, 0, 0, 0.801), (2.8, 0.008, 0, 0, 0, 0.942)),
    2: ((1.0, 1.035, -0.202, -0.222, 0, 0), (2.0, -0.111, 0, 0, 0.636, 0.087), (3.6, 0.009, 0, 0, 0, 0.877)),
    3: ((0.8, 1.093, -0.622, 0, 0, 0), (2.2, -0.128, 0, 0, 0.707, -0.102), (5.0, 0.008, 0, 0, 0, 0.792)),
}
_SSRC_PLATEAU_END = 0.15


def _is_eurocode_beam_column(bar: "Member") -> Mask:
    return (bar.method == "en1993_1_1") & (bar.relative_eccentricity > 0)


@model.inputs
class Member(Inputs):
    relative_slenderness = Number("square root of the squash load over the Euler load", within=(0, 20))
    curve = Choice(
        "buckling curve of `en1993_1_1`",
        {name: f"imperfection factor {factor}" for name, factor in _EN1993_1_1_FACTORS.items()},
        label="Buckling curve",
        ordered=True,
        default="b",
        used_when=by_method("en1993_1_1"),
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
        used_when=by_method("en1993_1_4"),
    )
    aluminium_class = Choice(
        "buckling class of the alloy in `en1999_1_1`",
        {"a": "class A", "b": "class B"},
        default="a",
        used_when=by_method("en1999_1_1"),
    )
    ssrc_curve = Integer(
        "curve of `ssrc`", label="SSRC curve", within=(1, 3), default=2, used_when=by_method("ssrc")
    )
    sp16_curve = Choice(
        "type of section in `sp16`",
        {name: f"type {name}" for name in "abc"},
        label="SP 16 section type",
        ordered=True,
        default="b",
        used_when=by_method("sp16"),
    )
    robertson_constant = Number(
        "`core_bow_ratio` for each unit of L / r in `perry_robertson`",
        label="Robertson's constant",
        within=(0, 0.05),
        default=0.003,
        used_when=by_method("perry_robertson"),
    )
    yield_strain = Number(
        "yield stress over Young's modulus, for `perry_robertson`",
        above=0,
        at_most=0.05,
        default=0.00125,
        used_when=by_method("perry_robertson"),
    )
    imperfection_factor = Number(
        "alpha in `ayrton_perry`",
        label="Imperfection factor α",
        within=(0, 2),
        default=0.34,
        added=True,
        used_when=by_method("ayrton_perry"),
    )
    plateau_slenderness = Number(
        "relative slenderness up to which `ayrton_perry` gives the squash load",
        within=(0, 1),
        default=0.2,
        added=True,
        used_when=by_method("ayrton_perry"),
    )
    relative_eccentricity = Number(
        "e A / W for a force at eccentricity e at the more loaded end; W is plastic, but elastic in class 3",
        label="Relative eccentricity e A / W",
        within=(0, 1000),
        default=0,
    )
    end_moment_ratio = Number(
        "smaller end moment over the larger: 1 is uniform bending, -1 double curvature",
        within=(-1, 1),
        default=1,
        used_when=lambda bar: bar.relative_eccentricity > 0,
    )
    section_class = Integer(
        "class of the section, for `en1993_1_1` with moments",
        within=(1, 3),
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
        within=(0, 1),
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
    capacity = Number("load at failure over the squash load", label="Capacity P / (A fy)")
    axial_capacity = Number("the same without moments: the reduction factor", label="Axial capacity χ")
    max_load_ratio = Number("load at failure over the Euler load", label="Greatest load / Euler load")
    moment_capacity = Number(
        "larger end moment at failure over the section's resistance", label="Moment capacity M / Mc"
    )
    moment_factor = Number("the rule's multiplier of the moment at failure, B1 or k", optional=True)
    core_bow_ratio = Number("equivalent bow over the core radius, in a Perry formula", optional=True)


@model.check
def uncovered(bar: Member) -> Uncovered:
    yield (
        (bar.relative_eccentricity > 0) & ~bar.method.among("en1993_1_1", "aisc360"),
        "this method has no rule for moments; set relative_eccentricity to 0, or use en1993_1_1 or aisc360",
    )


def _strength(bar: Member, capacity: Floats, *, elastic: Mask, plateau: Mask, **outputs: Floats) -> Strength:
    """Without moments. The masks say which branch of the rule gives the capacity."""
    regime = first_of("transition", elastic=elastic, plateau=plateau)
    return Strength(regime=regime, axial_capacity=capacity, **_loads(bar, capacity), **outputs)


def _with_moments(bar: Member, column: Strength, load: Floats, factor: Floats, regime: Labels) -> Strength:
    """The beam-column where there are moments, the column elsewhere."""
    bent, outputs = bar.relative_eccentricity > 0, column.columns
    outputs |= _loads(bar, np.where(bent, load, column.axial_capacity))
    outputs["regime"] = choose(bent, regime, column.regime)
    outputs["moment_factor"] = np.where(bent, factor, np.nan)
    return column


def _loads(bar: Member, capacity: Floats) -> dict[str, Floats]:
    over_euler, moment = capacity * bar.relative_slenderness**2, capacity * bar.relative_eccentricity
    return {"capacity": capacity, "max_load_ratio": over_euler, "moment_capacity": moment}


@model.method(cost=2e-7)
def euler(bar: Member) -> Strength:
    """The lower of the squash load and the Euler load."""
    slender = bar.relative_slenderness > 1
    return _strength(bar, 1 / np.maximum(bar.relative_slenderness, 1) ** 2, elastic=slender, plateau=~slender)


@model.method(cost=2e-7)
def johnson(bar: Member) -> Strength:
    """Johnson's parabola, the curve of the Column Research Council."""
    square = bar.relative_slenderness**2
    capacity = np.where(square > 2, 1 / square, 1 - square / 4)
    return _strength(bar, capacity, elastic=square > 2, plateau=bar.relative_slenderness == 0)


@model.method(cost=2e-7)
def perry_robertson(bar: Member) -> Strength:
    """First yield with a bow in proportion to the length (Robertson, 1925); it has no plateau."""
    slenderness = np.pi * bar.relative_slenderness / np.sqrt(bar.yield_strain)
    return _bowed(bar, bar.robertson_constant * slenderness)


@model.method(cost=4e-7, default=True)
def en1993_1_1(bar: Member) -> Strength:
    """EN 1993-1-1:2005, Eurocode 3 for carbon steel, with Annex B and the end section's check for moments."""
    column = _eurocode(bar, bar.curve.pick(_EN1993_1_1_FACTORS), 0.2)
    reduction, capped = column.axial_capacity, np.minimum(bar.relative_slenderness, 1)
    uniform_factor = np.maximum(0.4, 0.6 + 0.4 * bar.end_moment_ratio)
    plastic_growth = np.where(bar.axis == "weak", 2 * capped - 0.6, capped - 0.2)
    growth = np.where(bar.section_class == 3, 0.6 * capped, plastic_growth)
    moment = uniform_factor * bar.relative_eccentricity * reduction
    member = 2 * reduction / (1 + moment + np.sqrt((1 + moment) ** 2 + 4 * moment * growth))
    end = _end_section_capacity(bar)
    capacity = np.minimum(member, end)
    factor = uniform_factor * (1 + growth * capacity / reduction)
    return _with_moments(bar, column, capacity, factor, first_of("member", end_section=end < member))


@model.method(cost=2e-7)
def en1993_1_4(bar: Member) -> Strength:
    """EN 1993-1-4:2006, Eurocode 3 for stainless steel. The curves were lowered after this edition."""
    factor = np.where(bar.stainless_curve == "welded_weak", 0.76, 0.49)
    plateau_end = np.where(bar.stainless_curve.among("hollow", "cold_open"), 0.4, 0.2)
    return _eurocode(bar, factor, plateau_end)


@model.method(cost=2e-7)
def en1999_1_1(bar: Member) -> Strength:
    """EN 1999-1-1:2007, Eurocode 9 for unwelded aluminium."""
    factor = bar.aluminium_class.pick({"a": 0.20, "b": 0.32})
    plateau_end = bar.aluminium_class.pick({"a": 0.1, "b": 0})
    return _eurocode(bar, factor, plateau_end)


@model.method(cost=4e-7)
def aisc360(bar: Member) -> Strength:
    """ANSI/AISC 360-22: section E3, and H1.1 with the amplifier B1 for moments."""
    slenderness, eccentricity = bar.relative_slenderness, bar.relative_eccentricity
    square, uniform_factor = slenderness**2, 0.6 + 0.4 * bar.end_moment_ratio
    reduction = np.where(slenderness > 1.5, 0.877 / square, np.exp(np.log(0.658) * square))
    column = _strength(bar, reduction, elastic=slenderness > 1.5, plateau=slenderness == 0)
    # H1-1a and H1-1b bound a convex region, and B1 is the greater of two terms: the least of 4 roots holds.
    roots = []
    for axial, bending in ((1 / reduction, 8 / 9 * eccentricity), (0.5 / reduction, eccentricity)):
        moment = bending * uniform_factor
        spread = np.sqrt((axial - square) ** 2 + moment * (moment + 2 * axial + 2 * square))
        roots += [1 / (axial + bending), 2 / (axial + square + moment + spread)]
    capacity = np.minimum.reduce(roots)
    regime = first_of("moment_dominant", axial_dominant=capacity / reduction >= 0.2)
    amplifier = np.maximum(1, uniform_factor / (1 - capacity * square))
    return _with_moments(bar, column, capacity, amplifier, regime)


@model.method(cost=3e-7)
def ssrc(bar: Member) -> Strength:
    """Bjorhovde's three curves (1972), which the Structural Stability Research Council adopted."""
    slenderness, curve = bar.relative_slenderness, bar.ssrc_curve
    capacity = np.where(slenderness <= _SSRC_PLATEAU_END, 1.0, np.nan)
    for number, pieces in _SSRC_PIECES.items():
        for end, constant, linear, square, inverse, inverse_square in pieces:
            on_piece = np.isnan(capacity) & (curve == number) & (slenderness <= end)
            s = slenderness[on_piece]
            capacity[on_piece] = constant + linear * s + square * s**2 + inverse / s + inverse_square / s**2
    elastic = np.isnan(capacity)
    capacity = np.where(elastic, 1 / slenderness**2, np.minimum(capacity, 1))
    return _strength(bar, capacity, elastic=elastic, plateau=capacity == 1)


@model.method(cost=3e-7)
def sp16(bar: Member) -> Strength:
    """The Russian steel code SP 16.13330.2017, by its formula at every slenderness."""
    conditional = np.pi * bar.relative_slenderness
    offset = bar.sp16_curve.pick({"a": 0.03, "b": 0.04, "c": 0.04})
    slope = bar.sp16_curve.pick({"a": 0.06, "b": 0.09, "c": 0.14})
    cap_begins = bar.sp16_curve.pick({"a": 3.8, "b": 4.4, "c": 5.8})
    bow = np.maximum(0, slope * conditional - offset)
    # The standard's 9.87 is not quite pi squared.
    capacity, cap = _perry(conditional / np.sqrt(9.87), bow), 7.6 / conditional**2
    capped = (conditional > cap_begins) & (cap < capacity)
    capacity = np.where(capped, cap, capacity)
    return _strength(bar, capacity, elastic=capped, plateau=bow == 0, core_bow_ratio=bow)


@model.method(cost=2e-7)
def ayrton_perry(bar: Member) -> Strength:
    """The Eurocodes' formula with an imperfection factor and a plateau of your own, as for `fit`."""
    return _eurocode(bar, bar.imperfection_factor, bar.plateau_slenderness)


def _perry(slenderness: Floats, bow: Floats) -> Floats:
    """First yield of a bowed bar, in a form that does not cancel; without a bow, Euler's load or yield."""
    spread = np.sqrt((1 - slenderness) ** 2 + bow) * np.sqrt((1 + slenderness) ** 2 + bow)
    bowed = np.minimum(2 / (1 + bow + slenderness**2 + spread), 1)
    return np.where(bow == 0, 1 / np.maximum(slenderness, 1) ** 2, bowed)


def _bowed(bar: Member, bow: Floats) -> Strength:
    capacity, elastic = _perry(bar.relative_slenderness, bow), (bow == 0) & (bar.relative_slenderness > 1)
    return _strength(bar, capacity, elastic=elastic, plateau=bow == 0, core_bow_ratio=bow)


def _eurocode(bar: Member, imperfection_factor: Floats, plateau_end: Floats | float) -> Strength:
    return _bowed(bar, imperfection_factor * np.maximum(0, bar.relative_slenderness - plateau_end))


def _end_section_capacity(bar: Member) -> Floats:
    eccentricity, web = bar.relative_eccentricity, np.minimum(0.5, bar.web_area_ratio)
    strong = np.minimum(1 / eccentricity, 1 / (1 + eccentricity * (1 - web / 2)))
    spare, flanges = 1 - eccentricity * web, eccentricity * (1 - web)
    on_parabola = web + 2 * (1 - web) * spare / (flanges + np.sqrt(flanges**2 + 4 * spare))
    weak = np.where(spare <= 0, 1 / eccentricity, on_parabola)
    return np.select([bar.section_class == 3, bar.axis == "weak"], [1 / (1 + eccentricity), weak], strong)
