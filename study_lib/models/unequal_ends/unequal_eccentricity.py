"""Bagdasaryan (1965): the capacity of a hardening bar with unequal end eccentricities."""

from typing import Any

import numpy as np

from study_lib.modelling import Floats, Model, Number, Outputs, Uncovered, by_method
from study_lib.models import unequal_ends as shared

model = Model(
    "unequal_eccentricity",
    "A hardening bar with unequal end eccentricities: what load does it carry, and how does it fail?",
    shared.NOTES,
)

_CURVE_SHARES = np.arange(101) / 100


@model.inputs
class Bar(shared.EccentricBar):
    slenderness = Number("length over radius of gyration", label="Slenderness L / r", at_least=1, at_most=300)
    probe_strain = Number(
        "a greatest compressive strain at which to read the load",
        at_least=1e-5,
        at_most=0.2,
        optional=True,
        used_when=by_method("exact", "sine"),
    )

    @property
    def scaled_length(self) -> Floats:
        return self.slenderness * np.sqrt(self.yield_strain)


@model.outputs
class Strength(Outputs):
    regime = shared.REGIME
    capacity = Number("load at failure over the squash load", label="Capacity P / (A fy)")
    max_load_ratio = shared.MAX_LOAD_RATIO
    relative_slenderness = shared.RELATIVE_SLENDERNESS
    first_yield_stress_ratio = Number(
        "load at which the elastic bar yields or buckles, over the squash load",
        label="First-yield load P / (A fy)",
    )
    end_section_stress_ratio = shared.END_SECTION_STRESS_RATIO
    equivalent_eccentricity_factor = Number(
        "share of the larger eccentricity that, at both ends, gives the same capacity"
    )
    critical_position = shared.CRITICAL_POSITION
    moment_amplification = shared.MOMENT_AMPLIFICATION
    deflection_ratio = shared.DEFLECTION_RATIO
    peak_strain = shared.PEAK_STRAIN
    probe_stress_ratio = Number(
        "load at the probe strain, before or after the peak, over the squash load",
        label="Load at the probe P / (A fy)",
        optional=True,
    )


@model.curve("path")
class Path:
    """Load against greatest compressive strain, up to the strain limit; `exact` and `sine` only."""

    strain = Number("greatest compressive strain", label="Greatest compressive strain")
    axial_ratio = Number("load over the squash load", label="Load P / (A fy)")


@model.curve("shape")
class Shape:
    """The bar at its capacity; `exact` and `sine` only."""

    position_ratio = Number("distance from the more eccentric end, over L", label="Position x / L")
    deflection_ratio = Number("deflection from the chord, over L", label="Deflection w / L")
    moment_ratio = Number("moment over the first-yield moment in pure bending", label="Moment M / My")


@model.check
def uncovered(bar: Bar) -> Uncovered:
    yield from bar.uncovered()
    yield bar.probe_strain > bar.strain_limit, "probe_strain must not exceed strain_limit"


@model.variants(exact=2e-3, sine=2e-4)
def follow_wave(bar: Bar, method: str) -> Strength:
    """
    exact: The true shape of the bar, by quadrature of its equation of equilibrium.
    sine: The paper's method: the axis is part of a sinusoid, in equilibrium at its crest.
    """
    from study_lib.mechanics import unequal_ends as kernels

    bars, length, sinusoidal = bar.scaled(), bar.scaled_length, method == "sine"

    def loads_at(strains: Floats) -> Floats:
        if np.isnan(strains).all():
            return strains
        return kernels.eccentric_bar_paths(bars, length, strains / bar.yield_strain[:, None], sinusoidal)

    failures = kernels.failures_at_lengths(bars, length, sinusoidal)
    load = failures.load
    result = _strength(
        bar,
        load,
        regime=shared.regimes(failures),
        equivalent_eccentricity_factor=kernels.equivalent_eccentricities(bars, length, load, sinusoidal),
        probe_stress_ratio=loads_at(bar.probe_strain[:, None])[:, 0],
        **shared.critical_state(bar, failures),
    )
    if bar.wants("path"):
        strain = bar.strain_limit[:, None] * _CURVE_SHARES**2
        result.add_curve("path", strain=strain, axial_ratio=loads_at(strain))
    if bar.wants("shape"):
        moment = kernels.eccentric_bar_moments(
            bars, length, load, failures.curvature, _CURVE_SHARES, sinusoidal
        )
        amplification = moment.T / (load * bar.core_eccentricity_ratio)
        deflection = shared.deflection_ratio(bar, length, _CURVE_SHARES[:, None], amplification).T
        result.add_curve(
            "shape", position_ratio=_CURVE_SHARES, deflection_ratio=deflection, moment_ratio=moment
        )
    return result


@model.method(cost=1e-5)
def jezek(bar: Bar) -> Strength:
    """Ježek's half sine wave between the pins, for equal eccentricities and no hardening."""
    from scipy.optimize.elementwise import find_root

    def spare(load: Floats, eccentricity: Floats, euler_load: Floats) -> Floats:
        return shared.jezek_load_ratio(load, eccentricity) - load / euler_load

    eccentricity, euler_load = bar.core_eccentricity_ratio, (np.pi / bar.scaled_length) ** 2
    load = find_root(spare, (0.0, shared.plastic_load(eccentricity)), args=(eccentricity, euler_load)).x
    regime = shared.jezek_regime(load, eccentricity)
    return _strength(bar, load, regime=regime, equivalent_eccentricity_factor=1.0)


@model.method(cost=8e-4)
def austin(bar: Bar) -> Strength:
    """The design codes' rule: `exact` with max(0.4, 0.6 + 0.4 e₂ / e₁) of e₁ at both ends."""
    from study_lib.mechanics.unequal_ends import end_section_loads, failures_at_lengths

    uniform = failures_at_lengths(bar.scaled(as_uniform=True), bar.scaled_length, sinusoidal=False)
    end_load = end_section_loads(bar.scaled())
    load, regime = np.minimum(uniform.load, end_load), shared.regimes(uniform, uniform.load > end_load)
    return _strength(bar, load, regime=regime, equivalent_eccentricity_factor=bar.austin_factor)


def _strength(bar: Bar, load: Floats, **own_outputs: Any) -> Strength:
    """A method's own outputs, with those that are the same for all."""
    from study_lib.mechanics.unequal_ends import end_section_loads, first_yield_loads

    return Strength(
        capacity=load,
        first_yield_stress_ratio=first_yield_loads(bar.scaled(), bar.scaled_length),
        end_section_stress_ratio=end_section_loads(bar.scaled()),
        **shared.euler_ratios(load, bar.scaled_length),
        **own_outputs,
    )
