"""What the creep models share: Norton's law, and times that may outrun double precision."""

import numpy as np

from study_lib.modelling import Floats, Inputs, Mask, Number, Outputs


class Creeping(Inputs):
    creep_exponent = Number(
        "n in Norton's law, strain rate = k stress^n", label="Creep exponent n", within=(1, 12)
    )
    creep_coefficient = Number(
        "k in that law: the strain per hour at 1 MPa",
        label="Creep coefficient k",
        above=0,
        default=1,
        unit_known=False,
    )


def over_product(value: Floats | float, first: Floats, second: Floats, base: Floats, power: Floats) -> Floats:
    """value / (first second base^power), even where a part of that is too large or small for a double."""
    direct = value / (first * second * np.float_power(base, power))
    by_logarithms = np.exp(np.log(value) - np.log(first) - np.log(second) - power * np.log(base))
    # The direct form is the more exact, and keeps round answers round.
    return np.where(np.abs(direct - by_logarithms) < 1e-11 * by_logarithms, direct, by_logarithms)


def refuse_extreme_times(result: Outputs, *times: Floats, among: Mask | bool = True) -> None:
    for time in times:
        for extreme, word in ((np.isinf(time), "long"), (time < np.finfo(float).tiny, "short")):
            result.refuse(
                extreme & among,
                f"a time is too {word} for double precision; check that creep_coefficient is the strain "
                "per hour at 1 MPa, and that stresses are in MPa",
            )
