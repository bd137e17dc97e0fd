"""A continuous pinned bar of hardening material (Dikovich 1975, section 4)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.shanley_links import first_yield
from study_lib.modelling import Choice, Mask, Model, Number
from study_lib.models._hardening_bar import Deflected, LoadPath, falls_at_once, on_falling_branch
from study_lib.models._rod import END_DEFLECTION, Rod, RodBuckling, add_path, scheme_at_probe
from study_lib.models._section_phases import PHASES, curvature_ratio_output, phase_of_edges

model = Model(
    "plastic_rod",
    "A pinned bar of hardening material: its whole load path, with yielding and unloading along its length.",
    """Rotations are small and plane sections stay plane, however large the deflection. The material is
    bilinear with kinematic hardening and has no residual stress. The bow is half a sine wave.""",
)

_MESH = {
    "intervals": {"two_flange": 200, "rectangle": 40},
    "layers": {"two_flange": 0, "rectangle": 32},
}


model.inputs(Rod)
model.outputs(RodBuckling)


@model.curve("path")
class Path(LoadPath):
    """Load against midspan deflection, as far as the method reaches and at most to 1000 core radii."""


class _Station:
    position_ratio = Number("distance from an end over the length", label="Position x / L")


@model.curve("shape")
class Shape(Deflected, _Station):
    """Half of the bar at the probe deflection, from midspan to a support; `exact` only."""

    curvature_ratio = curvature_ratio_output()
    phase = Choice("state of the cross-section", PHASES)


@model.check
def uncovered(rod: Rod) -> Iterator[tuple[Mask, str]]:
    yield (
        (rod.method != "exact") & ~rod.is_the_papers,
        "the paper's solutions cover only a straight two_flange bar; use exact",
    )
    rising = rod.regime.among("shanley", "yield_rising")
    yield (
        (rod.method == "closed_form") & rising,
        "closed_form needs a yield_ratio of at least the reduced-modulus load; use exact or pflueger",
    )
    yield (
        (rod.method == "pflueger") & ~rising,
        "pflueger needs a yield_ratio below the reduced-modulus load; use exact or closed_form",
    )


@model.method(cost=2.5e-3)
def exact(rod: Rod) -> RodBuckling:
    """Follows the history of every fibre in every section, step by step, up to 1000 core radii."""
    from study_lib.mechanics.plastic_rod.path import follow_paths

    found, steps, shapes = follow_paths(_cases(rod), steps=rod.wants("path"), shapes=rod.wants("shape"))
    regime, reverse = rod.regime, found["reverse_deflection"]
    kinds = [regime == "imperfect_stable", falls_at_once(regime), regime == "karman"]
    max_load = np.select(kinds, [np.nan, rod.bifurcation_load, rod.bifurcation_load], found["max_load"])
    deflection_at_max = np.select(kinds, [np.nan, rod.plateau_end, reverse], found["deflection_at_max"])
    result = RodBuckling(
        regime=regime,
        bifurcation_load_ratio=rod.bifurcation_load,
        max_load_ratio=max_load,
        deflection_at_max=deflection_at_max,
        reverse_yield_deflection=reverse,
        reverse_yield_load_ratio=found["reverse_load"],
        load_ratio=found["load_at_probe"],
        deflection_at_load=on_falling_branch(
            found["deflection_at_probe"], rod.probe_load_ratio, rod.modulus_ratio, max_load, deflection_at_max
        ),
        # A probe on Kármán's corner, at exactly 2, must not fall beyond it by the search's tolerance.
        scheme=scheme_at_probe(rod, reverse * (1 + 1e-6), found["concave_unloaded"] > 0),
    )
    probe_missed = np.isnan(found["load_at_probe"]) & ~np.isnan(rod.probe_core_deflection_ratio)
    result.fail((found["reached"] < END_DEFLECTION) | probe_missed, "no equilibrium was found along the path")
    if rod.wants("path"):
        add_path(result, steps["deflection"], steps["load"])
    if rod.wants("shape"):
        yield_stress = rod.yield_ratio[:, None]
        result.add_curve(
            "shape",
            position_ratio=shapes["position"],
            core_deflection_ratio=shapes["deflection"],
            curvature_ratio=shapes["curvature"] / yield_stress,
            phase=phase_of_edges(shapes, rod.modulus_ratio[:, None], yield_stress),
            keep=~np.isnan(shapes["position"]),
        )
    return result


@model.method(cost=7e-6)
def closed_form(rod: Rod) -> RodBuckling:
    """The paper's schemes 1 to 4, in which no section unloads: for bars whose load does not rise."""
    from study_lib.models._rod_formulas import falling_rod

    return falling_rod(rod)


@model.method(cost=5e-6)
def pflueger(rod: Rod) -> RodBuckling:
    """Pflüger's rising branch, up to reverse yield: every section unloads from the stress at bifurcation."""
    from study_lib.models._rod_formulas import join_zones

    return join_zones(rod, rising=True)


def _cases(rod: Rod) -> NDArray[Any]:
    from study_lib.mechanics.plastic_rod.path import CASE

    bowed = rod.core_bow_ratio > 0
    yield_deflection, yield_load = first_yield(rod.yield_ratio, rod.core_bow_ratio)
    fields = {
        **{name: rod.section.pick(sizes) for name, sizes in _MESH.items()},
        "modulus_ratio": rod.modulus_ratio,
        "yield_stress": rod.yield_ratio,
        "bow": rod.core_bow_ratio,
        "start_deflection": np.where(bowed, yield_deflection, rod.plateau_end),
        "start_load": np.where(bowed, yield_load, rod.bifurcation_load),
        "end_deflection": END_DEFLECTION,
        "probe_deflection": rod.probe_core_deflection_ratio,
        "probe_load": rod.probe_load_ratio,
    }
    cases = np.empty(rod.size, CASE)
    for name, values in fields.items():
        cases[name] = values
    return cases
