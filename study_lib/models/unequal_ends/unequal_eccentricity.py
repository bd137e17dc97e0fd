"""Bagdasaryan (1965): the capacity of a hardening bar with unequal end eccentricities."""

import numpy as np

from study_lib.modelling import Model, Number, Outputs, Uncovered, by_method
from study_lib.models import unequal_ends as shared

model = Model(
    "unequal_eccentricity",
    "A hardening bar with unequal end eccentricities: what load does it carry, and how does it fail?",
    shared.NOTES,
)

_CURVE_SHARES = np.arange(101) / 100


@model.inputs
class Bar(shared.EccentricBar):
    slenderness = Number("length over radius of gyration", label="Slenderness L / r", within=(1, 300))
    probe_strain = Number(
        "a greatest compressive strain at which to read the load",
        within=(1e-5, 0.2),
        optional=True,
        used_when=by_method("exact", "sine"),
    )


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


@model.variants(exact=2e-3, sine=2e-4, jezek=1e-5, austin=8e-4)
def strength(bar: Bar, method: str) -> Strength:
    """
    exact: The true shape of the bar, by quadrature of its equation of equilibrium.
    sine: The paper's method: the axis is part of a sinusoid, in equilibrium at its crest.
    jezek: Ježek's half sine wave between the pins, for equal eccentricities and no hardening.
    austin: The design codes' rule: `exact` with max(0.4, 0.6 + 0.4 e₂ / e₁) of e₁ at both ends.
    """
    from study_lib.mechanics.unequal_ends.bar import eccentric_bar_moments, eccentric_bar_paths

    length = bar.slenderness * np.sqrt(bar.yield_strain)
    failed = bar.failures(method, "length", length)
    result = Strength(
        capacity=failed["load"],
        first_yield_stress_ratio=failed["first_yield_load"],
        equivalent_eccentricity_factor=failed["equivalent_factor"],
        **bar.common_outputs(failed),
    )
    if method in ("jezek", "austin"):
        return result
    if not np.isnan(probe := bar.probe_strain / bar.yield_strain).all():
        result.columns["probe_stress_ratio"] = eccentric_bar_paths(failed, probe[:, None])[:, 0]
    if bar.wants("path"):
        strain = bar.strain_limit[:, None] * _CURVE_SHARES**2
        loads = eccentric_bar_paths(failed, strain / bar.yield_strain[:, None])
        result.add_curve("path", strain=strain, axial_ratio=loads)
    if bar.wants("shape"):
        position, moment = _CURVE_SHARES[:, None], eccentric_bar_moments(failed, _CURVE_SHARES).T
        amplification = moment / (failed["load"] * bar.core_eccentricity_ratio)
        deflection = bar.deflection_ratio(length, position, amplification)
        result.trace("shape", position_ratio=position, deflection_ratio=deflection, moment_ratio=moment)
    return result
