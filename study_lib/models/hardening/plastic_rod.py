"""A continuous pinned bar of hardening material (Dikovich 1975, section 4)."""

import numpy as np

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
_PATH_DEFLECTIONS = np.append(0, np.geomspace(1e-3, END_DEFLECTION, 241))[:, None]
_SHARES_OF_START = np.linspace(0, 1, 25)[:, None] ** 3
"""Points of the path up to yield, closer together where a bowed bar's load climbs fast."""


class _Member:
    section = hardening.section_input()


@model.inputs
class Rod(hardening.ProbedBar, _Member):
    modulus_ratio = hardening.modulus_ratio_input(within=(0.02, 0.9))
    yield_ratio = hardening.yield_ratio_input(at_least=0.02)

    @property
    def regime(self) -> Labels:
        solid = self.section == "rectangle"
        return self.regime_at(self.yield_ratio, solid, bow_factor=4 / np.pi * np.where(solid, 1.5, 1))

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


@model.curve("shape")
class Shape:
    """Half of the bar at the probe deflection, from midspan to a support; `exact` only."""

    position_ratio = Number("distance from an end over the length", label="Position x / L")
    core_deflection_ratio = hardening.deflection_output()
    curvature_ratio = hardening.curvature_ratio_output()
    phase = Choice("state of the cross-section", hardening.PHASES)


@model.check
def uncovered(rod: Rod) -> Uncovered:
    beyond_the_paper = (rod.method != "exact") & ~rod.is_the_papers
    yield beyond_the_paper, "the paper's solutions cover only a straight two_flange bar; use exact"
    rising = rod.regime.among("shanley", "yield_rising")
    yield (
        (rod.method == "closed_form") & rising,
        "closed_form needs a yield_ratio of at least the reduced-modulus load; use exact or pflueger",
    )
    too_high = (rod.method == "pflueger") & ~rising
    yield too_high, "pflueger needs a yield_ratio below the reduced-modulus load; use exact or closed_form"


@model.method(cost=2.5e-3)
def exact(rod: Rod) -> RodBuckling:
    """Follows the history of every fibre in every section, step by step, up to 1000 core radii."""
    from study_lib.mechanics.hardening.rod_path import follow_paths

    bow, probe = rod.core_bow_ratio, rod.probe_core_deflection_ratio
    regime, bifurcation = rod.regime, rod.bifurcation_load(rod.yield_ratio)
    start, start_load = np.where(bow > 0, first_yield(rod.yield_ratio, bow), (rod.plateau_end, bifurcation))
    found, steps, shapes = follow_paths(
        rod.size,
        steps=rod.wants("path"),
        shapes=rod.wants("shape"),
        intervals=rod.section.pick({"two_flange": 200, "rectangle": 40}),
        layers=rod.section.pick({"two_flange": 0, "rectangle": 32}),
        modulus_ratio=rod.modulus_ratio,
        yield_stress=rod.yield_ratio,
        bow=bow,
        start_deflection=start,
        start_load=start_load,
        end_deflection=END_DEFLECTION,
        probe_deflection=probe,
        probe_load=rod.probe_load_ratio,
    )
    reverse, load = found["reverse_deflection"], found["load_at_probe"]
    kinds = [regime == "imperfect_stable", hardening.falls_at_once(regime), regime == "karman"]
    max_load = np.select(kinds, [np.nan, bifurcation, bifurcation], found["max_load"])
    deflection_at_max = np.select(kinds, [np.nan, rod.plateau_end, reverse], found["deflection_at_max"])
    result = RodBuckling(
        regime=regime,
        bifurcation_load_ratio=bifurcation,
        reverse_yield_deflection=reverse,
        reverse_yield_load_ratio=found["reverse_load"],
        load_ratio=load,
        # A probe on Kármán's corner, at exactly 2, must not fall beyond it by the search's tolerance.
        scheme=_scheme_at_probe(rod, reverse * (1 + 1e-6), found["concave_unloaded"]),
        **rod.peak_and_fall(max_load, deflection_at_max, found["deflection_at_probe"]),
    )
    probe_missed = np.isnan(load) & ~np.isnan(probe)
    result.fail((found["finished"] == 0) | probe_missed, "no equilibrium was found along the path")
    if rod.wants("path"):
        early = start * _SHARES_OF_START
        loads = np.vstack([np.where(bow > 0, early / (early + bow), start_load), steps["load"].T, load])
        _add_path(result, np.vstack([early, steps["deflection"].T, probe]), loads)
    if rod.wants("shape"):
        result.add_curve(
            "shape",
            position_ratio=shapes["position"],
            core_deflection_ratio=shapes["deflection"],
            curvature_ratio=shapes["curvature"] / rod.yield_ratio[:, None],
            phase=shapes["phase"].astype(int),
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
    from study_lib.mechanics.hardening.rod_zones import Point, plastic_rod_zones

    regime, deflections = rod.regime, rod.probe_core_deflection_ratio[None]
    karman, bifurcation = regime == "karman", rod.bifurcation_load(rod.yield_ratio)
    if rod.wants("path"):
        after_plateau = np.minimum(rod.plateau_end + _PATH_DEFLECTIONS, END_DEFLECTION)
        deflections = np.vstack([deflections, np.zeros(rod.size), after_plateau])
    points = plastic_rod_zones(
        rod.modulus_ratio, rod.yield_ratio, method == "pflueger", karman, rod.probe_load_ratio, deflections
    )
    corner, fall, probe = (Point(*row) for row in points[:3])
    scheme = np.where(np.isnan(probe.load), np.nan, _scheme_at_probe(rod, corner.deflection, False))
    result = RodBuckling(
        regime=regime,
        bifurcation_load_ratio=bifurcation,
        reverse_yield_deflection=corner.deflection,
        reverse_yield_load_ratio=corner.load,
        load_ratio=probe.load,
        scheme=scheme,
        inner_zone_end=np.where(scheme == 1, np.nan, probe.inner_end),
        reverse_zone_end=probe.reverse_end,
    )
    if method == "closed_form":
        at_peak = np.where(karman, corner.deflection, rod.plateau_end)
        result.columns |= rod.peak_and_fall(bifurcation, at_peak, fall.deflection)
        result.columns["deflection_at_load"][karman] = np.nan
    if rod.wants("path"):
        loads = np.vstack([corner.load, Point(*points[2:].swapaxes(0, 1)).load])
        _add_path(result, np.vstack([corner.deflection, deflections]), loads)
    return result


def _scheme_at_probe(rod: Rod, reverse_deflection: Floats, concave_unloaded: Mask | bool) -> Floats:
    regime, probe = rod.regime, rod.probe_core_deflection_ratio
    reversed_ = probe > reverse_deflection
    rules: list[tuple[Mask, Floats | float]] = [
        (np.isnan(probe) | ~rod.is_the_papers, np.nan),
        ((regime == "euler") & (probe <= rod.plateau_end + 1e-12), 1),
        (hardening.falls_at_once(regime), np.where(reversed_, np.where(concave_unloaded, 9, 3), 2)),
        (regime == "karman", np.where(reversed_, 5, 4)),
        (probe == 0, 6),
    ]
    return np.select([cases for cases, _ in rules], [scheme for _, scheme in rules], 7 + reversed_)


def _add_path(result: RodBuckling, deflections: Floats, loads: Floats) -> None:
    """From points in any order, a row for each. Those that repeat or have no load are left out."""
    order = np.argsort(deflections, axis=0, kind="stable")
    deflections, loads = np.take_along_axis(deflections, order, 0), np.take_along_axis(loads, order, 0)
    keep = (np.diff(deflections, axis=0, prepend=-1) > 0) & ~np.isnan(loads)
    result.trace("path", core_deflection_ratio=deflections, load_ratio=loads, keep=keep)
