"""A continuous pinned bar of hardening material (Dikovich 1975, section 4)."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study_lib.mechanics.hardening.links import first_yield
from study_lib.modelling import Choice, Floats, Integer, Labels, Mask, Model, Number, Uncovered
from study_lib.models import hardening

model = Model(
    "plastic_rod",
    "A pinned bar of hardening material: its whole load path, with yielding and unloading along its length.",
    """Rotations are small and plane sections stay plane, however large the deflection. The material is
    bilinear with kinematic hardening and has no residual stress. The bow is half a sine wave.""",
)

END_DEFLECTION = 1000.0
_KARMAN_REVERSE_YIELD = 2.0
_PATH_DEFLECTIONS = np.append(0, np.geomspace(1e-3, END_DEFLECTION, 241))


class _Member:
    section = hardening.section_input()
    modulus_ratio = hardening.modulus_ratio_input(at_least=0.02, at_most=0.9)
    yield_ratio = hardening.yield_ratio_input(at_least=0.02)


@model.inputs
class Rod(hardening.ProbedBar, _Member):
    @property
    def regime(self) -> Labels:
        ratio, solid = self.modulus_ratio, self.section == "rectangle"
        reduced_load = np.where(
            solid, 4 * ratio / (1 + np.sqrt(ratio)) ** 2, hardening.two_flange_reduced_load(ratio)
        )
        stable_bow = 4 / np.pi * np.where(solid, 1.5, 1) * (1 / ratio - 1) * self.yield_ratio
        return hardening.regime_of(ratio, reduced_load, self.yield_ratio, self.core_bow_ratio, stable_bow)

    @property
    def bifurcation_load(self) -> Floats:
        return hardening.bifurcation_load(self.modulus_ratio, self.yield_ratio, self.core_bow_ratio)

    @property
    def plateau_end(self) -> Floats:
        """How far a straight bar bends while it is elastic."""
        return np.maximum(self.yield_ratio - 1, 0)

    @property
    def is_the_papers(self) -> Mask:
        return (self.section == "two_flange") & (self.core_bow_ratio == 0)


@model.outputs
class RodBuckling(hardening.Buckling):
    scheme = Integer(
        "the paper's number, 1 to 9, for the pattern of zones at the probe deflection; "
        "null with a bow or a rectangle",
        optional=True,
    )
    inner_zone_end = Number(
        "the paper's a, at the probe deflection: how far from midspan, over the half length, "
        "one flange alone is yielding in compression; null for `exact`",
        optional=True,
    )
    reverse_zone_end = Number(
        "the paper's b: the same for the zone that yields in tension too; null for `exact`", optional=True
    )


@model.curve("path")
class Path(hardening.LoadPath):
    """Load against midspan deflection, as far as the method reaches and at most to 1000 core radii."""


class _Station:
    position_ratio = Number("distance from an end over the length", label="Position x / L")


@model.curve("shape")
class Shape(hardening.Deflected, _Station):
    """Half of the bar at the probe deflection, from midspan to a support; `exact` only."""

    curvature_ratio = hardening.curvature_ratio_output()
    phase = Choice("state of the cross-section", hardening.PHASES)


@model.check
def uncovered(rod: Rod) -> Uncovered:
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
    from study_lib.mechanics.hardening.rod_path import follow_paths

    bowed = rod.core_bow_ratio > 0
    yield_deflection, yield_load = first_yield(rod.yield_ratio, rod.core_bow_ratio)
    found, steps, shapes = follow_paths(
        rod.size,
        steps=rod.wants("path"),
        shapes=rod.wants("shape"),
        intervals=rod.section.pick({"two_flange": 200, "rectangle": 40}),
        layers=rod.section.pick({"two_flange": 0, "rectangle": 32}),
        modulus_ratio=rod.modulus_ratio,
        yield_stress=rod.yield_ratio,
        bow=rod.core_bow_ratio,
        start_deflection=np.where(bowed, yield_deflection, rod.plateau_end),
        start_load=np.where(bowed, yield_load, rod.bifurcation_load),
        end_deflection=END_DEFLECTION,
        probe_deflection=rod.probe_core_deflection_ratio,
        probe_load=rod.probe_load_ratio,
    )
    regime, reverse = rod.regime, found["reverse_deflection"]
    kinds = [regime == "imperfect_stable", hardening.falls_at_once(regime), regime == "karman"]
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
        deflection_at_load=hardening.on_falling_branch(
            found["deflection_at_probe"], rod.probe_load_ratio, rod.modulus_ratio, max_load, deflection_at_max
        ),
        # A probe on Kármán's corner, at exactly 2, must not fall beyond it by the search's tolerance.
        scheme=_scheme_at_probe(rod, reverse * (1 + 1e-6), found["concave_unloaded"] > 0),
    )
    probe_missed = np.isnan(found["load_at_probe"]) & ~np.isnan(rod.probe_core_deflection_ratio)
    result.fail((found["reached"] < END_DEFLECTION) | probe_missed, "no equilibrium was found along the path")
    if rod.wants("path"):
        _add_path(result, steps["deflection"], steps["load"])
    if rod.wants("shape"):
        yield_stress = rod.yield_ratio[:, None]
        result.add_curve(
            "shape",
            position_ratio=shapes["position"],
            core_deflection_ratio=shapes["deflection"],
            curvature_ratio=shapes["curvature"] / yield_stress,
            phase=hardening.phase_of_edges(shapes, rod.modulus_ratio[:, None], yield_stress),
            keep=~np.isnan(shapes["position"]),
        )
    return result


@model.variants(closed_form=7e-6, pflueger=5e-6)
def join_zones(rod: Rod, method: str) -> RodBuckling:
    """
    closed_form: The paper's schemes 1 to 4, in which no section unloads: for bars whose load does not rise.
    pflueger: Pflüger's rising branch, up to reverse yield: every section unloads from the stress at
        bifurcation.
    """
    from study_lib.mechanics.hardening.rod_zones import DEFLECTION, LOAD, REVERSE_YIELD, find_points

    regime, probe, rising = rod.regime, rod.probe_core_deflection_ratio[:, None], method == "pflueger"
    karman = regime == "karman"
    points_at = partial(find_points, rod.modulus_ratio, rod.yield_ratio, rising=rising)

    def at_deflections(deflections: Floats) -> NDArray[Any]:
        points = points_at(DEFLECTION, np.where(karman[:, None], np.nan, deflections))
        # At Kármán's load one zone fills the span, and the load stays where it is.
        plateau = karman[:, None] & (deflections <= _KARMAN_REVERSE_YIELD)
        points["load"] = np.where(plateau, rod.yield_ratio[:, None], points["load"])
        points["inner_end"][plateau] = 1
        return points

    corner, point = points_at(REVERSE_YIELD, probe)[:, 0], at_deflections(probe)[:, 0]
    reverse = np.where(karman, _KARMAN_REVERSE_YIELD, corner["deflection"])
    scheme = np.where(np.isnan(point["load"]), np.nan, _scheme_at_probe(rod, reverse, np.False_))
    result = RodBuckling(
        regime=regime,
        bifurcation_load_ratio=rod.bifurcation_load,
        reverse_yield_deflection=reverse,
        reverse_yield_load_ratio=np.where(karman, rod.yield_ratio, corner["load"]),
        load_ratio=point["load"],
        scheme=scheme,
        inner_zone_end=np.where(scheme == 1, np.nan, point["inner_end"]),
        reverse_zone_end=point["reverse_end"],
    )
    if not rising:
        peak, at_peak = rod.bifurcation_load, np.where(karman, _KARMAN_REVERSE_YIELD, rod.plateau_end)
        load = np.where(karman, np.nan, rod.probe_load_ratio)
        fall = points_at(LOAD, load[:, None])["deflection"][:, 0]
        fall = hardening.on_falling_branch(fall, load, rod.modulus_ratio, peak, at_peak)
        result.columns |= {"max_load_ratio": peak, "deflection_at_max": at_peak, "deflection_at_load": fall}
    if rod.wants("path"):
        after_plateau = np.minimum(rod.plateau_end[:, None] + _PATH_DEFLECTIONS, END_DEFLECTION)
        deflections = np.sort(np.column_stack([np.zeros(rod.size), after_plateau, reverse, probe]))
        deflections[np.diff(deflections, prepend=-1) == 0] = np.nan
        _add_path(result, deflections, at_deflections(deflections)["load"])
    return result


def _scheme_at_probe(rod: Rod, reverse_deflection: Floats, concave_unloaded: Mask | np.bool_) -> Floats:
    regime, probe = rod.regime, rod.probe_core_deflection_ratio
    reversed_ = probe > reverse_deflection
    rules: list[tuple[Mask, ArrayLike]] = [
        (np.isnan(probe) | ~rod.is_the_papers, np.nan),
        ((regime == "euler") & (probe <= rod.plateau_end + 1e-12), 1),
        (hardening.falls_at_once(regime), np.where(reversed_, np.where(concave_unloaded, 9, 3), 2)),
        (regime == "karman", 4 + reversed_),
        (probe == 0, 6),
    ]
    return np.select([cases for cases, _ in rules], [scheme for _, scheme in rules], 7 + reversed_)


def _add_path(result: RodBuckling, deflections: Floats, loads: Floats) -> None:
    result.add_curve("path", core_deflection_ratio=deflections, load_ratio=loads, keep=~np.isnan(loads))
