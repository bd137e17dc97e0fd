"""Stress-strain curves that are given as points: typed as text, or read from a coupon test."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from study_lib._errors import quoted
from study_lib.data.columns import Column, Floats, Labels
from study_lib.mechanics.materials.laws import PROOF_STRAIN

MOST_POINTS = 1000

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PER_CENT = "the strains look like percentages; give them as fractions, or head a file's column 'strain (%)'"
_THINNING = 0.002
# Neighbouring points of a test are averaged over this share of their strain.
_BIN = 0.02
_LEAST_READINGS = 20
# Readings this far below an earlier one, as a share of the greatest stress, belong to a loop of unloading.
_UNLOADING = 0.12


class Measured(NamedTuple):
    strain: Floats
    stress: Floats
    modulus: float
    proof_stress: float


@lru_cache(maxsize=4096)
def parse(text: str) -> Measured:
    """`strain:stress` pairs. Raises ValueError with what to change."""
    pairs = re.sub(r"\s*:\s*", ":", text).replace(";", " ").replace(", ", " ").split()
    for pair in pairs or [""]:
        if not re.fullmatch(f"{_NUMBER}:{_NUMBER}", pair):
            raise ValueError(
                f"{quoted(pair)} is no pair such as 0.0017:355; name a file in the config, not in a table"
            )
    if len(pairs) > MOST_POINTS:
        raise ValueError(f"there are more than {MOST_POINTS:,} points; name a file instead, which is thinned")
    strain, stress = np.array([pair.split(":") for pair in pairs], float).T
    return _checked(strain, stress)


def _checked(strain: Floats, stress: Floats) -> Measured:
    if strain[0] == 0 == stress[0]:
        strain, stress = strain[1:], stress[1:]
    if not len(strain) or not stress[0] > 0 or not np.isfinite(stress).all():
        raise ValueError("the first point after 0:0 gives the modulus, and needs a stress above 0")
    if not (np.diff(strain, prepend=0) > 0).all():
        raise ValueError("the strains must rise from 0")
    if strain[-1] >= 1:
        raise ValueError(f"a strain is 1 or more; {_PER_CENT}")
    if (np.diff(stress) < 0).any():
        raise ValueError("the stresses must not fall; end the curve at its greatest stress")
    modulus = stress[0] / strain[0]
    if (np.diff(stress) > (1 + 1e-6) * modulus * np.diff(strain)).any():
        raise ValueError("the first point gives the modulus, and no later slope may exceed it")
    plastic = np.maximum.accumulate(strain - stress / modulus)
    if plastic[-1] < (1 - 1e-9) * PROOF_STRAIN:
        raise ValueError("the curve must reach its 0.2 % proof stress; add a point at a greater strain")
    proof_stress = float(np.interp(PROOF_STRAIN, plastic, stress))
    if proof_stress / modulus > 0.05:
        raise ValueError(f"the modulus comes out as {modulus:.4g} MPa; {_PER_CENT}")
    return Measured(strain, stress, modulus, proof_stress)


def from_table(columns: Mapping[str, Column]) -> str:
    """The text for a test's readings: cut at the greatest stress, smoothed if need be, and thinned."""
    strain, stress = _readings(columns)
    top = np.argmax(np.abs(stress))
    # A test in compression may have either sign.
    strain, stress = (column[: top + 1] * np.sign(column[top]) for column in (strain, stress))
    if strain[-1] >= 1:
        raise ValueError(f"a strain is 1 or more; {_PER_CENT}")
    try:
        strain, stress = _checked(strain, stress)[:2]
    except ValueError:
        if len(strain) < _LEAST_READINGS:
            raise
        strain, stress = _smoothed(strain, stress)
    else:
        kept = _corners(strain, stress, _THINNING * stress)
        strain, stress = strain[kept], stress[kept]
    text = " ".join(f"{x:.12g}:{y:.12g}" for x, y in zip(strain, stress, strict=True))
    parse(text)
    return text


def _readings(columns: Mapping[str, Column]) -> tuple[Floats, Floats]:
    named = [[name for name in columns if word in name.lower()] for word in ("strain", "stress")]
    if [len(names) for names in named] != [1, 1] or named[0] == named[1]:
        if len(columns) != 2:
            raise ValueError(
                f"head one column 'strain' and one 'stress'; the headers are: {', '.join(columns)}"
            )
        named = [[name] for name in columns]
    for [name] in named:
        if isinstance(columns[name], Labels):
            raise ValueError(f"the column {quoted(name)} holds text; keep only numbers below its header")
    readings = np.array([columns[name] for [name] in named], float)
    strain, stress = readings[:, np.isfinite(readings).all(axis=0)]
    if not len(strain):
        raise ValueError("it has no row with both a strain and a stress")
    return strain, stress


def _smoothed(strain: Floats, stress: Floats) -> tuple[Floats, Floats]:
    """A line fitted to the elastic range, and then straight lines that bend only by more than the noise."""
    from scipy.optimize import isotonic_regression

    loading = stress > np.maximum.accumulate(stress) - _UNLOADING * stress[-1]
    strain, stress = strain[loading], stress[loading]
    flexibility, slack, limit = _elastic_line(strain, stress)
    strain = strain - slack
    later = strain > (1 + _BIN) * limit * flexibility
    bins = np.unique(np.log(strain[later]) // _BIN, return_inverse=True)[1]
    x = np.r_[limit * flexibility, np.bincount(bins, strain[later]) / np.bincount(bins)]
    y = np.r_[limit, np.bincount(bins, stress[later]) / np.bincount(bins)]
    off_chord = y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    # A running median. That of scipy 1.15 corrupts memory.
    noise = np.median(sliding_window_view(np.pad(np.r_[0, np.abs(off_chord), 0], 10, "reflect"), 21), axis=1)
    y = isotonic_regression(y).x  # An upper yield point sinks into the plateau.
    knots = x[_corners(x, y, np.maximum(_THINNING * y / 2, 6 * noise))]
    hats = np.array([np.interp(x, knots, unit) for unit in np.eye(len(knots))]).T
    fitted = np.linalg.lstsq(hats[:, 1:], y - hats[:, 0] * limit, rcond=None)[0]
    stresses = np.r_[limit, np.maximum(isotonic_regression(fitted).x, limit)]
    strains = flexibility * stresses + np.maximum.accumulate(np.maximum(knots - flexibility * stresses, 0))
    distinct = np.diff(strains, prepend=0) > 1e-4 * strains
    return strains[distinct], stresses[distinct]


def _elastic_line(strain: Floats, stress: Floats) -> tuple[float, float, float]:
    """Through the readings at 10 to 40 % of the proof stress: 1 / E, the strain at no stress, and its end."""
    proof = 0.6 * stress[-1]
    for _ in range(3):
        elastic = (np.maximum.accumulate(stress) < 0.4 * proof) & (stress > 0.1 * proof)
        if elastic.sum() < 2:
            raise ValueError("too few readings lie at 10 to 40 % of the proof stress to give the modulus")
        # Both are fitted against time, since noise in the stress would bias one against the other.
        times = np.flatnonzero(elastic)
        rates, starts = np.polyfit(times, np.c_[strain, stress][times], 1)
        flexibility = rates[0] / rates[1]
        slack = starts[0] - flexibility * starts[1]
        if not flexibility > 0:
            raise ValueError("the strain does not rise with the stress in the elastic range")
        if flexibility * proof > 0.03:
            raise ValueError(f"the modulus comes out as {1 / flexibility:.4g} MPa; {_PER_CENT}")
        beyond = strain - slack - flexibility * stress >= PROOF_STRAIN
        proof = stress[np.argmax(beyond)] if beyond.any() else stress[-1]
    return flexibility, slack, 0.4 * proof


def _corners(strain: Floats, stress: Floats, tolerance: Floats) -> list[int]:
    """The points whose straight lines pass within the tolerance of all others, after Douglas and Peucker."""
    kept = [0, len(strain) - 1]
    while (misfit := np.abs(np.interp(strain, strain[kept], stress[kept]) - stress) / tolerance).max() > 1:
        kept = sorted([*kept, int(np.argmax(misfit))])
    return sorted(set(kept))
