"""`plastic_rod` by the formulas of Dikovich and of Pflüger."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.plastic_rod.zones import DEFLECTION, LOAD, REVERSE_YIELD, find_points
from study_lib.modelling import Floats
from study_lib.models._hardening_bar import (
    on_falling_branch,
)
from study_lib.models._rod import END_DEFLECTION, Rod, RodBuckling, add_path, scheme_at_probe

_KARMAN_REVERSE_YIELD = 2.0
_PATH_DEFLECTIONS = np.append(0, np.geomspace(1e-3, END_DEFLECTION, 241))


def falling_rod(rod: Rod) -> RodBuckling:
    result, karman = join_zones(rod, rising=False), rod.regime == "karman"
    max_load = rod.bifurcation_load
    deflection_at_max = np.where(karman, _KARMAN_REVERSE_YIELD, rod.plateau_end)
    probe = np.where(karman, np.nan, rod.probe_load_ratio)
    fall = find_points(rod.modulus_ratio, rod.yield_ratio, LOAD, probe[:, None], rising=False)["deflection"]
    result.columns |= {
        "max_load_ratio": max_load,
        "deflection_at_max": deflection_at_max,
        "deflection_at_load": on_falling_branch(
            fall[:, 0], probe, rod.modulus_ratio, max_load, deflection_at_max
        ),
    }
    return result


def join_zones(rod: Rod, *, rising: bool) -> RodBuckling:
    """The outputs that `closed_form` and `pflueger` have in common."""
    regime, probe = rod.regime, rod.probe_core_deflection_ratio[:, None]
    corner = find_points(rod.modulus_ratio, rod.yield_ratio, REVERSE_YIELD, probe, rising=rising)[:, 0]
    reverse = np.where(regime == "karman", _KARMAN_REVERSE_YIELD, corner["deflection"])
    point = _zones_at(rod, probe, rising)[:, 0]
    scheme = np.where(np.isnan(point["load"]), np.nan, scheme_at_probe(rod, reverse, np.False_))
    result = RodBuckling(
        regime=regime,
        bifurcation_load_ratio=rod.bifurcation_load,
        reverse_yield_deflection=reverse,
        reverse_yield_load_ratio=np.where(regime == "karman", rod.yield_ratio, corner["load"]),
        load_ratio=point["load"],
        scheme=scheme,
        inner_zone_end=np.where(scheme == 1, np.nan, point["inner_end"]),
        reverse_zone_end=point["reverse_end"],
    )
    if rod.wants("path"):
        after_plateau = np.minimum(rod.plateau_end[:, None] + _PATH_DEFLECTIONS, END_DEFLECTION)
        deflections = np.sort(np.column_stack([np.zeros(rod.size), after_plateau, reverse, probe]))
        deflections[np.diff(deflections, prepend=-1) == 0] = np.nan
        add_path(result, deflections, _zones_at(rod, deflections, rising)["load"])
    return result


def _zones_at(rod: Rod, deflections: Floats, rising: bool) -> NDArray[Any]:
    karman = (rod.regime == "karman")[:, None]
    sought = np.where(karman, np.nan, deflections)
    points = find_points(rod.modulus_ratio, rod.yield_ratio, DEFLECTION, sought, rising=rising)
    # At Kármán's load one zone fills the span, and the load stays where it is.
    plateau = karman & (deflections <= _KARMAN_REVERSE_YIELD)
    points["load"] = np.where(plateau, rod.yield_ratio[:, None], points["load"])
    points["inner_end"][plateau] = 1
    return points
