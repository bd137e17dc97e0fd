"""A pinned bar of bilinear material and rectangular section, loaded at unequal end eccentricities.

Everything is scaled: loads by the squash load, moments and curvatures by their values at first yield in
pure bending, strains by the yield strain, eccentricities by the core radius, and distances along the bar
by r / sqrt(yield strain). Equilibrium then reads m'' = -load * curvature.
"""

import numpy as np

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.mechanics.unequal_ends import bar


def find_failures(bars: bar.Bars, method: str) -> None:
    """Fill in records that hold a case and NaN. The length stays NaN if the end cannot carry the load."""
    bars["sinusoidal"], given_load = method == "sine", np.isnan(bars["length"])
    bar.eccentric_bar_limits(bars)
    fill_in = {"jezek": _by_jezek, "austin": _by_austin}.get(method, bar.eccentric_bar_failures)
    fill_in(bars)
    bars["length"][given_load & (bars["regime"] == bar.END_SECTION)] = np.nan


def _by_austin(bars: bar.Bars) -> None:
    """A bar fails as one with a smaller eccentricity at both ends does, unless its own end fails first."""
    bars["equivalent_factor"] = np.maximum(0.4, 0.6 + 0.4 * bars["end_ratio"])
    uniform = bars.copy()
    uniform["eccentricity"], uniform["end_ratio"] = bars["equivalent_factor"] * bars["eccentricity"], 1
    bar.eccentric_bar_limits(uniform)
    bar.eccentric_bar_failures(uniform)
    bars["regime"] = np.where(uniform["load"] >= bars["end_load"], bar.END_SECTION, uniform["regime"])
    bars["load"], bars["length"] = np.minimum(uniform["load"], bars["end_load"]), uniform["length"]


def _by_jezek(bars: bar.Bars) -> None:
    def spare(load: Floats, eccentricity: Floats, length: Floats) -> Floats:
        return _jezek_load_ratio(load, eccentricity) - load * (length / np.pi) ** 2

    eccentricity, load, length = bars["eccentricity"], bars["load"], bars["length"]
    plastic_load = 1 / (np.hypot(1, eccentricity / 3) + eccentricity / 3)  # the whole depth has yielded
    if np.isnan(load).all():
        load[:] = falling_root(spare, 0, plastic_load, eccentricity, length)
    else:
        length[:] = np.pi * np.sqrt(_jezek_load_ratio(load, eccentricity) / load)
    sides = np.where(eccentricity <= 3 * (1 - load), bar.ONE_SIDED_YIELD, bar.TWO_SIDED_YIELD)
    bars["regime"], bars["equivalent_factor"] = np.where(load >= plastic_load, bar.END_SECTION, sides), 1


def _jezek_load_ratio(load: Floats, eccentricity: Floats) -> Floats:
    """The load over the Euler load of the longest bar that carries it; 0 from the plastic load on."""
    elastic_share = np.where(
        eccentricity <= 3 * (1 - load),
        1 - load * eccentricity / (3 * (1 - load)),
        np.sqrt(np.maximum(1 - load * load - 2 * load * eccentricity / 3, 0)),
    )
    return elastic_share * elastic_share * elastic_share
