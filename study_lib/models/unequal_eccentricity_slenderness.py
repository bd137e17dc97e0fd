"""Bagdasaryan (1965), in the paper's own direction: from the load to the slenderness."""

from dataclasses import replace
from typing import Any

import numpy as np

from study_lib.modelling import Floats, Model, Number, Outputs
from study_lib.models import _unequal_ends as shared

model = Model(
    "unequal_eccentricity_slenderness",
    "A hardening bar with unequal end eccentricities: how slender may it be under a given load?",
    shared.NOTES,
)


@model.inputs
class Bar(shared.EccentricBar):
    capacity = Number(
        "load to be carried, over the squash load", label="Capacity P / (A fy)", at_least=0.01, at_most=3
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


model.check(shared.uncovered)


@model.method(cost=1e-4)
def exact(bar: Bar) -> LongestBar:
    """The true shape of the bar, by quadrature of its equation of equilibrium."""
    return _follow_wave(bar, sinusoidal=False)


@model.method(cost=2e-5)
def sine(bar: Bar) -> LongestBar:
    """The paper's method: the axis is part of a sinusoid, in equilibrium at its crest."""
    return _follow_wave(bar, sinusoidal=True)


@model.method(cost=5e-6)
def jezek(bar: Bar) -> LongestBar:
    """Ježek's half sine wave between the pins, for equal eccentricities and no hardening."""
    load, eccentricity = bar.capacity, bar.core_eccentricity_ratio
    regime = shared.jezek_regime(load, eccentricity)
    length = np.pi * np.sqrt(shared.jezek_load_ratio(load, eccentricity) / load)
    return _longest_bar(bar, np.where(regime == "end_section", np.nan, length), regime=regime)


@model.method(cost=1e-4)
def austin(bar: Bar) -> LongestBar:
    """The design codes' rule: `exact` with max(0.4, 0.6 + 0.4 e₂ / e₁) of e₁ at both ends."""
    from study_lib.mechanics.unequal_ends import batches

    uniform = batches.failures_at_loads(shared.austin_bars(bar), bar.capacity, sinusoidal=False)
    end_governs = bar.capacity >= batches.end_section_loads(shared.scaled_bars(bar))
    length = np.where(end_governs, np.nan, uniform.length)
    return _longest_bar(bar, length, regime=shared.regimes(uniform, end_governs))


def _follow_wave(bar: Bar, sinusoidal: bool) -> LongestBar:
    from study_lib.mechanics.unequal_ends.batches import failures_at_loads

    failures = failures_at_loads(shared.scaled_bars(bar), bar.capacity, sinusoidal)
    state = shared.critical_state(bar, failures)
    return _longest_bar(bar, failures.length, regime=shared.regimes(failures), **state)


def _longest_bar(bar: Bar, length: Floats, **own_outputs: Any) -> LongestBar:
    """A method's own outputs, with those that follow from the length or are the same for all."""
    from study_lib.mechanics.unequal_ends.batches import end_section_loads

    return LongestBar(
        slenderness=length / np.sqrt(bar.yield_strain),
        end_section_stress_ratio=end_section_loads(shared.scaled_bars(bar)),
        **shared.euler_ratios(bar.capacity, length),
        **own_outputs,
    )
