"""How fast a section in steady creep bends under an axial force and a moment.

A section is known by its `spread`, a: with the depth u from -1 to 1, its area lies as (1 - u^2)^a.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special at first use

from study_lib.data.columns import Floats
from study_lib.mechanics.creep import dot, for_distinct, gauss_rule

SPREADS = {"circle": 0.5, "rectangle": 0.0, "thin_tube": -0.5, "two_flange": -1.0}

_KNOTS = 200
_POINTS_EACH_SIDE = 24


class Laws(NamedTuple):
    """For each case, two flanges, or else the quadratic law times a factor that depends on the load's mix.

    With b = |moment| / flange_ratio, the quadratic law is
    moment / flange_ratio^2 (force^2 + b^2)^((n - 1) / 2), and the mix is b / (force + b).
    """

    exponent: Floats
    flange_ratio: Floats
    two_flanges: np.ndarray
    mixes: Floats
    """Rising knots, from 0 to 1."""
    cubics: Floats
    """The factor's logarithm: Newton's coefficients for the cubic through each four knots in a row."""


def flange_ratio(spread: Floats, exponent: Floats) -> Floats:
    """Where two flanges creep like the section in pure bending, over its radius of gyration."""
    power = 1 + 1 / exponent
    mean_power = scipy.special.beta((power + 1) / 2, spread + 1) / scipy.special.beta(0.5, spread + 1)
    ratio = np.sqrt(2 * spread + 3) * np.exp(np.log(mean_power) / power)
    return np.where((spread == SPREADS["two_flange"]) | (exponent == 1), 1.0, ratio)


def neutral_axis_ratio(bending_ratio: Floats, exponent: Floats) -> Floats:
    """Romanov's (4.10), rearranged so that nothing cancels when the bending is very small or very large."""
    ratio = np.tanh(exponent * np.arctanh(np.minimum(bending_ratio, 1 / bending_ratio)))
    return np.where(bending_ratio < 1, 1 / ratio, ratio)


def quadratic_laws(spread: Floats, exponent: Floats) -> Laws:
    """Romanov's (1.4) without its mixed term."""
    count = len(exponent)
    mixes = np.tile(np.linspace(0, 1, 4), (count, 1))
    two_flanges = np.zeros(count, bool)
    return Laws(exponent, flange_ratio(spread, exponent), two_flanges, mixes, np.zeros((count, 1, 4)))


def flange_laws(spread: Floats, exponent: Floats) -> Laws:
    """Romanov's (4.2): the equivalent two flanges."""
    return quadratic_laws(spread, exponent)._replace(two_flanges=np.ones(len(exponent), bool))


def real_laws(spread: Floats, exponent: Floats) -> Laws:
    """The section itself. Its law is homogeneous in force and moment, so the mix alone sets the factor."""
    two_flanges = spread == SPREADS["two_flange"]
    mixes, cubics = np.zeros((len(spread), _KNOTS + 2)), np.zeros((len(spread), _KNOTS - 1, 4))
    for one_spread in np.unique(spread[~two_flanges]):
        rows = spread == one_spread
        mixes[rows], cubics[rows] = for_distinct(functools.partial(_factors, one_spread), exponent[rows])
    return Laws(exponent, flange_ratio(spread, exponent), two_flanges, mixes, cubics)


def _factors(spread: float, exponent: Floats) -> tuple[Floats, Floats]:
    """Integrate the stresses under each pattern of strain rate, and compare with the quadratic law."""
    log_rate, force_weights, moment_weights = _fibres(spread)
    n = exponent[:, None]
    flange = flange_ratio(np.full_like(n, spread), n)
    half_depth = np.sqrt(2 * spread + 3)
    stress = np.exp(log_rate / n[..., None])
    force, bending = dot(stress, force_weights), dot(stress, moment_weights) * half_depth / flange
    log_factor = np.log(flange / half_depth / bending) - (n - 1) * np.log(np.hypot(force, bending))
    # The two ends, no bending and no force, have closed forms.
    zero = np.zeros_like(n)
    mixes = np.hstack([zero, bending / (force + bending), zero + 1])
    return mixes, _cubics(mixes, np.hstack([np.log(n * flange**2), log_factor, zero]))


@functools.cache
def _fibres(spread: float) -> tuple[Floats, Floats, Floats]:
    """For strain rates offset + u: ln |rate| at each fibre, and its signed share of force and moment."""
    # The law bends most sharply at an offset of 1, where the neutral axis leaves the section.
    even = (2 * np.arange(_KNOTS) + 1) / _KNOTS - 1
    offset = 1 / np.tan(np.pi / 4 * (1 + even * np.abs(even)))[:, None]
    # With u = sin(angle). The stress has an infinite slope at the neutral axis, so the fibres crowd there.
    points, weights = gauss_rule(_POINTS_EACH_SIDE)
    neutral = -np.arcsin(np.minimum(offset, 1))
    reaches = (-np.pi / 2 - neutral, np.pi / 2 - neutral)
    angle = neutral + np.hstack([reach * points**3 for reach in reaches])
    signed_width = np.hstack([reach * 3 * points**2 * weights for reach in reaches])
    signed_area = signed_width * np.cos(angle) ** (2 * spread + 1) / scipy.special.beta(0.5, spread + 1)
    depth = np.sin(angle)
    return np.log(np.abs(offset + depth)), signed_area, signed_area * depth


def _cubics(knots: Floats, values: Floats) -> Floats:
    differences = [values]
    for order in (1, 2, 3):
        differences.append(np.diff(differences[-1]) / (knots[:, order:] - knots[:, :-order]))
    return np.stack([difference[:, : knots.shape[1] - 3] for difference in differences], axis=-1)
