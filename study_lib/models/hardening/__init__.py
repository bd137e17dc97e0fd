"""Sections and bars of a hardening material (Dikovich 1975): what the three models share."""

from functools import partial

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Labels, Mask, Number, Outputs, first_of

PHASES = {
    "elastic": "nothing has yielded",
    "one_side_plastic": "only the concave side has yielded",
    "fully_compressed": "both edges yield in compression",
    "unloading": "convex edge unloads after yielding",
    "two_side_plastic": "convex edge yields in tension",
}
"""In the order of their numbers in `mechanics.hardening.section`."""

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
deflection_output = partial(Number, "added deflection over the core radius", label=_DEFLECTION_LABEL)
curvature_ratio_output = partial(
    Number, "curvature over its first-yield value in pure bending", label="Curvature κ / κy"
)


class ProbedBar(Inputs):
    """A straight bar yields at a `limit`, which precompression can raise above its yield ratio."""

    modulus_ratio = modulus_ratio_input(within=(0.01, 0.95))
    yield_ratio = yield_ratio_input(at_least=0)
    core_bow_ratio = Number(
        "stress-free bow at midspan over the core radius (section modulus over area)",
        label="Bow / core radius",
        within=(0, 10),
        default=0,
    )
    probe_core_deflection_ratio = Number(
        "added midspan deflection, over the core radius, at which to report the load",
        label=_DEFLECTION_LABEL,
        within=(0, 1000),
        optional=True,
    )
    probe_load_ratio = Number(
        "load, over the Euler load, at which to report the deflection on the falling branch",
        label=_LOAD_LABEL,
        within=(0.001, 1),
        optional=True,
    )

    def regime_at(self, limit: Floats, solid: Mask | bool = False, bow_factor: Floats | float = 1) -> Labels:
        """The bow from which there is no peak is `bow_factor` times that of Shanley's links."""
        ratio, bow = self.modulus_ratio, self.core_bow_ratio
        reduced_load = np.where(solid, 4 * ratio / (1 + np.sqrt(ratio)) ** 2, 2 * ratio / (1 + ratio))
        stable_bow = bow_factor * (1 / ratio - 1) * self.yield_ratio
        return first_of(
            "shanley",
            imperfect_stable=(bow > 0) & (bow >= stable_bow * (1 - 1e-12)),
            imperfect_limit=bow > 0,
            engesser=limit == 0,
            karman=np.abs(limit / reduced_load - 1) <= _SAME_LOAD,
            euler=limit >= 1,
            yield_falling=limit > reduced_load,
            yield_rising=limit > ratio,
        )

    def bifurcation_load(self, limit: Floats) -> Floats:
        return np.where(self.core_bow_ratio > 0, np.nan, np.clip(limit, self.modulus_ratio, 1))

    def peak_and_fall(self, load: Floats, deflection: Floats, fall: Floats) -> dict[str, Floats]:
        """The outputs for a peak. `fall` counts for a probe between it and the tangent-modulus load."""
        probe = self.probe_load_ratio
        places = [probe <= self.modulus_ratio, np.abs(probe / load - 1) <= _SAME_LOAD, probe < load]
        fall = np.select(places, [np.nan, deflection, fall], np.nan)
        return {"max_load_ratio": load, "deflection_at_max": deflection, "deflection_at_load": fall}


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


class LoadPath:
    core_deflection_ratio = deflection_output()
    load_ratio = Number("load over the Euler load", label=_LOAD_LABEL)


def falls_at_once(regime: Labels) -> Mask:
    """Whether the load falls as soon as any part of the bent bar yields."""
    return regime.among("euler", "yield_falling")
