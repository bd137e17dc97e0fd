"""The stiffness and strength that design rules ask of a column's braces."""

from typing import Any

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Integer, Model, Number, Outputs, first_of

model = Model(
    "brace_rule",
    "How stiff and how strong must the equal braces of a column be, by Winter's model or by AISC 360?",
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
        at_least=1,
        at_most=1000,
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
        at_least=0,
        at_most=1e6,
        worked_out=True,
    )
    offset_ratio = Number(
        "initial offset of the braced point over the bay's length",
        label="Initial offset / Lb",
        at_least=0,
        at_most=0.05,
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


class _Stiffness:
    def __init__(self, bracing: Bracing, point_ideal: Floats | float, factor: Floats | float) -> None:
        self.ideal = np.where(bracing.brace_type == "point", point_ideal, 1.0)
        self.required = 2 * factor * self.ideal
        self.provided = np.where(
            np.isnan(bracing.provided_stiffness), self.required, bracing.provided_stiffness
        )
        self.adequate = self.provided >= self.required
        self.holds = self.provided > self.ideal

    def demand(self, **outputs: Any) -> Demand:
        return Demand(
            regime=first_of("below_ideal", adequate=self.adequate, below_required=self.holds),
            ideal_stiffness=self.ideal,
            required_stiffness=self.required,
            provided_stiffness=self.provided,
            **outputs,
        )


def _design_factor(bracing: Bracing) -> Floats:
    return bracing.design_basis.pick({"nominal": 1, "lrfd": 1 / 0.75, "asd": 2})


def _standard_force(bracing: Bracing) -> Floats:
    return bracing.brace_type.pick({"point": 0.01, "panel": 0.005})


@model.method(cost=2e-7)
def winter(bracing: Bracing) -> Demand:
    """Rigid links, hinged at the braces and offset in a zigzag (Winter, 1958)."""
    stiffness = _Stiffness(bracing, 2 + 2 * np.cos(np.pi / (bracing.braces + 1)), 1)
    spare = np.where(stiffness.holds, stiffness.provided - stiffness.ideal, np.nan)
    deflection = bracing.offset_ratio * stiffness.ideal / spare
    return stiffness.demand(brace_deflection=deflection, brace_force_fraction=stiffness.provided * deflection)


@model.method(cost=2e-7)
def aisc360(bracing: Bracing) -> Demand:
    """ANSI/AISC 360-22, Appendix 6: one stiffness and one force for any number of braces."""
    stiffness = _Stiffness(bracing, 4, _design_factor(bracing))
    return stiffness.demand(
        brace_force_fraction=np.where(stiffness.adequate, _standard_force(bracing), np.nan)
    )


@model.method(cost=2e-7)
def aisc360_commentary(bracing: Bracing) -> Demand:
    """Its Commentary, which allows for the number of braces, the offset and any stiffness to spare."""
    stiffness = _Stiffness(bracing, 4 - 2 / bracing.braces, _design_factor(bracing))
    force = _standard_force(bracing) * bracing.offset_ratio / _STANDARD_OFFSET
    relieved = force / (2 - stiffness.required / stiffness.provided)
    return stiffness.demand(brace_force_fraction=np.where(stiffness.adequate, relieved, np.nan))
