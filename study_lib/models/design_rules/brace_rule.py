"""The stiffness and strength that design rules ask of a column's braces."""

import numpy as np

from study_lib.modelling import Choice, Inputs, Integer, Model, Number, Outputs, first_of

model = Model(
    "brace_rule",
    "How stiff and how strong must the equal braces of a column be, by Winter's model or by AISC 360-22?",
    """A yardstick for computed results, not a design check: no factor is applied but that of
    `design_basis`. Stiffnesses are in units of the column's force over the length of a bay. Each bay acts as
    a pinned bar between held ends. Not covered: the load that softer braces allow, unequal bays, continuous
    or torsional bracing, beams, sway frames, and local, torsional or lateral-torsional buckling.""",
)

_STANDARD_OFFSET = 0.002


@model.inputs
class Bracing(Inputs):
    braces = Integer(
        "number of braces between the ends",
        label="Number of braces",
        within=(1, 1000),
        default=1,
        used_when=lambda bracing: (bracing.brace_type == "point") & (bracing.method != "aisc360"),
    )
    brace_type = Choice(
        "what a brace holds",
        {"point": "one point against the ground (nodal)", "panel": "the drift of one bay (relative)"},
        default="point",
    )
    provided_stiffness = Number(
        "a brace's stiffness times the bay's length, over the column's force; if left out, the required one",
        label="Provided stiffness k Lb / P",
        within=(0, 1e6),
        worked_out=True,
    )
    offset_ratio = Number(
        "initial offset of the braced point over the bay's length",
        label="Initial offset / Lb",
        within=(0, 0.05),
        default=_STANDARD_OFFSET,
        used_when=lambda bracing: bracing.method != "aisc360",
    )
    design_basis = Choice(
        "factor on the required stiffness in the AISC methods",
        {"nominal": "1, for comparisons", "lrfd": "1 / 0.75", "asd": "2"},
        default="nominal",
        used_when=lambda bracing: bracing.method != "winter",
    )


@model.outputs
class Demand(Outputs):
    regime = Choice(
        "the provided stiffness against the rule",
        {
            "adequate": "at least the required stiffness",
            "below_required": "above the ideal stiffness, under the required",
            "below_ideal": "cannot hold even a straight column",
        },
    )
    ideal_stiffness = Number("least stiffness that holds a straight column", label="Ideal stiffness k Lb / P")
    required_stiffness = Number("twice that, times the design factor", label="Required stiffness k Lb / P")
    brace_deflection = Number(
        "movement of the brace beyond the offset, over the bay's length; `winter` only, above the ideal",
        label="Brace deflection / Lb",
        optional=True,
    )
    brace_force_fraction = Number(
        "force in the brace over that in the column; `winter` above the ideal, the others if adequate",
        label="Brace force / P",
        optional=True,
    )


@model.variants(winter=2e-7, aisc360=2e-7, aisc360_commentary=2e-7)
def demand(bracing: Bracing, method: str) -> Demand:
    """
    winter: Rigid links, hinged at the braces and offset in a zigzag (Winter, 1958).
    aisc360: ANSI/AISC 360-22, Appendix 6: one stiffness and one force for any number of braces.
    aisc360_commentary: The Commentary to ANSI/AISC 360-22, which allows for the number of braces, the offset
        and any stiffness to spare.
    """
    if method == "winter":
        point_ideal, factor = 2 + 2 * np.cos(np.pi / (bracing.braces + 1)), np.ones(1)
    else:
        point_ideal = 4 if method == "aisc360" else 4 - 2 / bracing.braces
        factor = bracing.design_basis.pick({"nominal": 1, "lrfd": 1 / 0.75, "asd": 2})
    ideal = np.where(bracing.brace_type == "point", point_ideal, 1.0)
    required = 2 * factor * ideal
    provided = np.where(np.isnan(bracing.provided_stiffness), required, bracing.provided_stiffness)
    adequate, holds = provided >= required, provided > ideal

    deflection = None
    force = np.where(adequate, bracing.brace_type.pick({"point": 0.01, "panel": 0.005}), np.nan)
    if method == "winter":
        deflection = bracing.offset_ratio * ideal / np.where(holds, provided - ideal, np.nan)
        force = provided * deflection
    elif method == "aisc360_commentary":
        force = force * bracing.offset_ratio / _STANDARD_OFFSET / (2 - required / provided)
    return Demand(
        regime=first_of("below_ideal", adequate=adequate, below_required=holds),
        ideal_stiffness=ideal,
        required_stiffness=required,
        provided_stiffness=provided,
        brace_deflection=deflection,
        brace_force_fraction=force,
    )
