"""Bagdasaryan (1965), in the paper's own direction: from the load to the slenderness."""

from dataclasses import replace

import numpy as np

from study_lib.modelling import Model, Number, Outputs
from study_lib.models import unequal_ends as shared

model = Model(
    "unequal_eccentricity_slenderness",
    "A hardening bar with unequal end eccentricities: how slender may it be under a given load?",
    shared.NOTES,
)


@model.inputs
class Bar(shared.EccentricBar):
    capacity = Number(
        "load to be carried, over the squash load", label="Capacity P / (A fy)", within=(0.01, 3)
    )


@model.outputs
class LongestBar(Outputs):
    regime = shared.REGIME
    slenderness = Number(
        "greatest length over radius of gyration; null if the end section cannot carry the load",
        label="Slenderness L / r",
        optional=True,
    )
    relative_slenderness = replace(shared.RELATIVE_SLENDERNESS, optional=True)
    max_load_ratio = replace(shared.MAX_LOAD_RATIO, optional=True)
    end_section_stress_ratio = shared.END_SECTION_STRESS_RATIO
    critical_position = shared.CRITICAL_POSITION
    moment_amplification = shared.MOMENT_AMPLIFICATION
    deflection_ratio = shared.DEFLECTION_RATIO
    peak_strain = shared.PEAK_STRAIN


model.check(Bar.uncovered)


@model.variants(exact=1e-4, sine=2e-5, jezek=5e-6, austin=1e-4)
def longest_bar(bar: Bar, method: str) -> LongestBar:
    """
    exact: The true shape of the bar, by quadrature of its equation of equilibrium.
    sine: The paper's method: the axis is part of a sinusoid, in equilibrium at its crest.
    jezek: Ježek's half sine wave between the pins, for equal eccentricities and no hardening.
    austin: The design codes' rule: `exact` with max(0.4, 0.6 + 0.4 e₂ / e₁) of e₁ at both ends.
    """
    failed = bar.failures(method, "load", bar.capacity)
    return LongestBar(slenderness=failed["length"] / np.sqrt(bar.yield_strain), **bar.common_outputs(failed))
