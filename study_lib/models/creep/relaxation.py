"""Stress relaxation of a Maxwell bar with Norton's creep law: Romanov (2002), (2.1) and (2.2)."""

import numpy as np

from study_lib.modelling import Choice, Model, Number, Outputs, first_of
from study_lib.models.creep import Creeping, over_product, refuse_extreme_times

model = Model(
    "relaxation",
    "An elastic bar that creeps, held at a fixed length: how fast does its stress fade?",
    "The temperature is constant and the creep is steady from the start; there is no primary stage.",
)


@model.inputs
class Bar(Creeping):
    stress = Number("stress at the start", unit="MPa", above=0, default=1)
    elastic_modulus = Number("Young's modulus", label="Elastic modulus E", unit="MPa", above=0, default=1)
    time = Number("time since loading", unit="h", at_least=0)


@model.outputs
class Decay(Outputs):
    stress_ratio = Number("stress now, over that at the start", label="Stress / initial stress")
    relaxation_time = Number("time in which the stress would vanish at its first rate", unit="h")
    half_time = Number("time in which the stress halves", label="Time to half the stress", unit="h")
    regime = Choice(
        "how the stress fades",
        {"exponential_decay": "exponential decay (n = 1)", "power_law_decay": "power-law decay (n > 1)"},
    )


@model.method(cost=3e-7)
def exact(bar: Bar) -> Decay:
    """The closed-form solution of d(stress) / dt = -E k stress^n."""
    excess = bar.creep_exponent - 1
    linear = excess == 0
    relaxation_time = over_product(1, bar.elastic_modulus, bar.creep_coefficient, bar.stress, excess)
    # ln(1 + excess time / relaxation_time), in a form that cannot overflow.
    fade = np.logaddexp(0, np.log(excess) + np.log(bar.time) - np.log(relaxation_time))
    half_time = relaxation_time * np.where(linear, np.log(2), np.expm1(excess * np.log(2)) / excess)
    result = Decay(
        stress_ratio=np.exp(-np.where(linear, bar.time / relaxation_time, fade / excess)),
        relaxation_time=relaxation_time,
        half_time=half_time,
        regime=first_of("power_law_decay", exponential_decay=linear),
    )
    refuse_extreme_times(result, relaxation_time, half_time)
    return result
