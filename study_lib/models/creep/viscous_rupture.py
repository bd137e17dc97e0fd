"""Hoff's ductile rupture of a creeping bar in tension, as Romanov (2002) quotes it in section 3."""

import numpy as np

from study_lib.modelling import Choice, Model, Number, Outputs, first_of
from study_lib.models.creep import Creeping, over_product, refuse_extreme_times

model = Model(
    "viscous_rupture",
    "A creeping bar under a steady pull: when has it thinned to nothing?",
    "The bar keeps its volume and thins evenly. Necks, voids and cracks break a real bar sooner.",
)


@model.inputs
class Bar(Creeping):
    stress = Number("force over the area at the start", unit="MPa", above=0, default=1)
    time = Number("time since loading", unit="h", at_least=0, default=0)


@model.outputs
class Stretch(Outputs):
    rupture_time = Number("time at which the length becomes infinite", unit="h")
    stretch_ratio = Number(
        "length now, over that at the start; null once ruptured",
        label="Length / initial length",
        optional=True,
    )
    regime = Choice(
        "the bar's state at `time`", {"stretching": "still stretching", "ruptured": "has ruptured"}
    )


@model.method(cost=2e-7)
def exact(bar: Bar) -> Stretch:
    """Hoff's closed form, in which the true stress grows with the stretch."""
    n = bar.creep_exponent
    rupture_time = over_product(1, n, bar.creep_coefficient, bar.stress, n)
    stretching = bar.time < rupture_time
    life_left = (rupture_time - bar.time) / rupture_time
    result = Stretch(
        rupture_time=rupture_time,
        stretch_ratio=np.where(stretching, np.float_power(life_left, -1 / n), np.nan),
        regime=first_of("ruptured", stretching=stretching),
    )
    refuse_extreme_times(result, rupture_time)
    return result
