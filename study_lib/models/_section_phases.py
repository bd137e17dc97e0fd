"""The two cross-sections of Dikovich (1975) and the phases of bending that they pass through."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.modelling import Choice, Floats, Labels, Number, first_of

PHASES = {
    "elastic": "nothing has yielded",
    "one_side_plastic": "only the concave side has yielded",
    "fully_compressed": "both edges yield in compression",
    "unloading": "convex edge unloads after yielding",
    "two_side_plastic": "convex edge yields in tension",
}

_ROUNDING = 1e-9


def section_input() -> Choice:
    return Choice(
        "shape of the cross-section",
        {"two_flange": "two thin flanges with no web", "rectangle": "solid rectangle"},
        default="two_flange",
    )


def modulus_ratio_input(at_least: float, at_most: float) -> Number:
    return Number(
        "slope after yield over the elastic modulus",
        label="Hardening Eₜ / E",
        at_least=at_least,
        at_most=at_most,
        default=0.25,
    )


def curvature_ratio_output() -> Number:
    return Number("curvature over its first-yield value in pure bending", label="Curvature κ / κy")


def phase_of_edges(edges: NDArray[Any], modulus_ratio: Floats, yield_stress: Floats | float) -> Labels:
    """The phase of sections whose outer fibres are given as `mechanics.bilinear_section.EDGES`."""
    convex_has_yielded = np.abs(edges["convex_slip"]) > _ROUNDING
    # Hardening moves the middle of the elastic range along with the slip.
    off_centre = (edges["convex_stress"] - modulus_ratio * edges["convex_slip"]) / yield_stress
    return first_of(
        "one_side_plastic",
        elastic=(np.abs(edges["concave_slip"]) <= _ROUNDING) & ~convex_has_yielded,
        fully_compressed=off_centre >= 1 - _ROUNDING,
        two_side_plastic=off_centre <= _ROUNDING - 1,
        unloading=convex_has_yielded,
    )
