"""Sections and bars of a hardening material (Dikovich 1975): what the three models share."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.modelling import Choice, Floats, Inputs, Labels, Mask, Number, Outputs, first_of

PHASES = {
    "elastic": "nothing has yielded",
    "one_side_plastic": "only the concave side has yielded",
    "fully_compressed": "both edges yield in compression",
    "unloading": "convex edge unloads after yielding",
    "two_side_plastic": "convex edge yields in tension",
}

_ROUNDING = 1e-9
_SAME_LOAD = 1e-9
_DEFLECTION_LABEL = "Deflection / core radius"
_LOAD_LABEL = "Load / Euler load"

section_input = partial(
    Choice,
    "shape of the cross-section",
    {"two_flange": "two thin flanges with no web", "rectangle": "solid rectangle"},
    default="two_flange",
)
modulus_ratio_input = partial(
    Number, "slope after yield over the elastic modulus", label="Hardening Eₜ / E", default=0.25
)
yield_ratio_input = partial(
    Number,
    "squash load over the Euler load: the relative slenderness, squared",
    label="Squash load / Euler load",
    at_most=20,
)
curvature_ratio_output = partial(
    Number, "curvature over its first-yield value in pure bending", label="Curvature κ / κy"
)


def phase_of_edges(edges: NDArray[Any], modulus_ratio: Floats, yield_stress: Floats | float) -> Labels:
    """The phase of sections whose outer fibres are given as `mechanics.hardening.section.EDGES`."""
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


class ProbedBar(Inputs):
    core_bow_ratio = Number(
        "stress-free bow at midspan over the core radius (section modulus over area)",
        label="Bow / core radius",
        at_least=0,
        at_most=10,
        default=0,
    )
    probe_core_deflection_ratio = Number(
        "added midspan deflection, over the core radius, at which to report the load",
        label=_DEFLECTION_LABEL,
        at_least=0,
        at_most=1000,
        optional=True,
    )
    probe_load_ratio = Number(
        "load, over the Euler load, at which to report the deflection on the falling branch",
        label=_LOAD_LABEL,
        at_least=0.001,
        at_most=1,
        optional=True,
    )


class Buckling(Outputs):
    regime = Choice(
        "how the bar starts to bend, and what the load does next",
        {
            "euler": "bends while elastic",
            "yield_falling": "bends at yield, load falls",
            "karman": "bends at the reduced-modulus load",
            "yield_rising": "bends at yield, load rises",
            "shanley": "load rises from the tangent-modulus load",
            "engesser": "stays at the tangent-modulus load",
            "imperfect_limit": "bowed, passes a peak",
            "imperfect_stable": "bowed, no peak",
        },
    )
    bifurcation_load_ratio = Number(
        "load over the Euler load at which a straight bar starts to bend; null with a bow",
        label="Bifurcation load / Euler load",
        optional=True,
    )
    max_load_ratio = Number(
        "greatest load over the Euler load; null if there is no peak",
        label="Greatest load / Euler load",
        optional=True,
    )
    deflection_at_max = Number(
        "added deflection over the core radius at the greatest load, or at the far end of a plateau",
        label="Deflection at the peak / core radius",
        optional=True,
    )
    reverse_yield_deflection = Number(
        "added deflection over the core radius when the convex edge at midspan yields in tension",
        label="Deflection at reverse yield / core radius",
    )
    reverse_yield_load_ratio = Number(
        "load over the Euler load at that moment", label="Load at reverse yield / Euler load"
    )
    load_ratio = Number("load over the Euler load at the probe deflection", label=_LOAD_LABEL, optional=True)
    deflection_at_load = Number(
        "added deflection over the core radius where the load falls through the probe load, if it does",
        label=_DEFLECTION_LABEL,
        optional=True,
    )


class Deflected:
    core_deflection_ratio = Number("added deflection over the core radius", label=_DEFLECTION_LABEL)


class LoadPath(Deflected):
    load_ratio = Number("load over the Euler load", label=_LOAD_LABEL)


def regime_of(
    modulus_ratio: Floats, reduced_load: Floats, compressive_limit: Floats, bow: Floats, stable_bow: Floats
) -> Labels:
    """The straight bar yields at `compressive_limit`; from `stable_bow` on there is no peak."""
    return first_of(
        "shanley",
        imperfect_stable=(bow > 0) & (bow >= stable_bow * (1 - 1e-12)),
        imperfect_limit=bow > 0,
        engesser=compressive_limit == 0,
        karman=np.abs(compressive_limit / reduced_load - 1) <= _SAME_LOAD,
        euler=compressive_limit >= 1,
        yield_falling=compressive_limit > reduced_load,
        yield_rising=compressive_limit > modulus_ratio,
    )


def two_flange_reduced_load(modulus_ratio: Floats) -> Floats:
    return 2 * modulus_ratio / (1 + modulus_ratio)


def bifurcation_load(modulus_ratio: Floats, compressive_limit: Floats, bow: Floats) -> Floats:
    return np.where(bow > 0, np.nan, np.clip(compressive_limit, modulus_ratio, 1))


def falls_at_once(regime: Labels) -> Mask:
    """Whether the load falls as soon as any part of the bent bar yields."""
    return regime.among("euler", "yield_falling")


def on_falling_branch(
    found: Floats, probe: Floats, modulus_ratio: Floats, max_load: Floats, deflection_at_max: Floats
) -> Floats:
    """`found` for a probe between the tangent-modulus load and the peak; at the peak, the peak's place."""
    at_peak = np.abs(probe / max_load - 1) <= _SAME_LOAD
    return np.select(
        [probe <= modulus_ratio, at_peak, probe < max_load], [np.nan, deflection_at_max, found], np.nan
    )
