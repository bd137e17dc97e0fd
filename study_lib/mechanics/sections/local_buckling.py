"""Local buckling by the continuous strength method: elastic buckling stresses over E, and the strain limit.

The stresses are for uniform compression and a Poisson's ratio of 0.3, without fillets or round corners.
"""

import numpy as np

from study_lib.data.columns import Floats, Mask

MOST_SLENDER = (0.6, 1.6)
"""For a tube, and for plates."""

_PLATE = np.pi**2 / 10.92


def of_tube(diameter: Floats, thickness: Floats) -> Floats:
    return 2 * thickness / (diameter * 2.73**0.5)


def of_box(depth: Floats, width: Floats, thickness: Floats) -> Floats:
    """The narrower walls restrain the wider ones."""
    wide: Floats = np.maximum(depth, width) - thickness
    narrow: Floats = np.minimum(depth, width) - thickness
    return _PLATE * (thickness / wide) ** 2 * (4 + 1.5741 * (1 - (narrow / wide) ** 2))


def of_i_section(depth: Floats, width: Floats, flange_thickness: Floats, web_thickness: Floats) -> Floats:
    """Between the plates with hinged and with clamped edges, after Gardner, Fieber and Macorini (2019)."""
    flange, web = (
        _PLATE * (2 * flange_thickness / width) ** 2,
        _PLATE * (web_thickness / (depth - flange_thickness)) ** 2,
    )
    hinged, clamped = np.minimum(0.43 * flange, 4 * web), np.minimum(1.25 * flange, 6.97 * web)
    ratio, thicker = 0.43 * flange / (4 * web), flange_thickness / web_thickness
    flange_first = np.maximum(0.15 * ratio * thicker, (0.4 - 0.25 * ratio) / thicker)
    restraint = np.where(ratio < 1, flange_first, (0.45 - 0.3 / ratio**2) * thicker)
    stress: Floats = hinged + np.minimum(restraint, 1) * (clamped - hinged)
    return stress


def strain_limit(
    tube: Mask, slenderness: Floats, yield_strain: Floats, offset: Floats, exponent: Floats
) -> Floats:
    """`offset` is the plastic strain at the proof stress of a rounded curve, whose `exponent` then counts."""
    stocky = np.where(tube, 0.00444, 0.25) / slenderness ** np.where(tube, 4.5, 3.6)
    power = slenderness ** np.where(tube, 0.342, 1.05)
    effective = (1 - np.where(tube, 0.224, 0.222) / power) / power
    return np.where(
        slenderness <= np.where(tube, 0.3, 0.68),
        np.minimum(stocky * yield_strain + offset, 15 * yield_strain),
        effective * yield_strain + offset * np.abs(effective) ** exponent,
    )
