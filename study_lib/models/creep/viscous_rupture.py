"""Hoff's ductile rupture of a creeping bar in tension, as Romanov (2002) quotes it in section 3."""

import numpy as np

from study_lib.modelling import Choice, Inputs, Model, Number, Outputs, first_of

model = Model(
    "viscous_rupture",
    "A creeping bar under a steady pull: when has it thinned to nothing?",
    "The bar keeps its volume and thins evenly. Necks, voids and cracks break a real bar sooner.",
)


@model.inputs
class Bar(Inputs):
    creep_exponent = Number("n in Norton's law, strain rate = k stress^n", within=(1, 12))
    creep_coefficient = Number("k: the strain per hour at 1 MPa", above=0, default=1, unit_known=False)
    stress = Number("force over the area at the start", unit="MPa", above=0, default=1)
    time = Number("time since loading", unit="h", at_least=0, default=0)


@model.outputs
class Stretch(Outputs):
    rupture_time = Number("time at which the length becomes infinite", unit="h")
    stretch_ratio = Number("length now, over that at the start; null once ruptured", optional=True)
    regime = Choice("the state at `time`", {"stretching": "still stretching", "ruptured": "has ruptured"})


@model.method(cost=2e-7)
def exact(bar: Bar) -> Stretch:
    """Hoff's closed form, in which the true stress grows with the stretch."""
    n, k = bar.creep_exponent, bar.creep_coefficient
    power = np.float_power(bar.stress, n)
    overflows = abs(np.log(power)) > 700
    life = 1 / np.where(overflows, n * (k ** (1 / n) * bar.stress) ** n, n * k * power)
    stretching = bar.time < life
    result = Stretch(
        rupture_time=life,
        stretch_ratio=np.where(stretching, np.float_power((life - bar.time) / life, -1 / n), np.nan),
        regime=first_of("ruptured", stretching=stretching),
    )
    result.refuse(np.isinf(life) | (life == 0), "rupture_time is out of range; check creep_coefficient")
    return result
