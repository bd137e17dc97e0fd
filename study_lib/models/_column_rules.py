"""Column curves and beam-column checks of the standards, as functions of whole columns.

Slenderness is relative, sqrt(squash load / Euler load); loads are over the squash load, and
eccentricities are (M / moment resistance) / (P / squash load).
"""

from typing import NamedTuple

import numpy as np

from study_lib.data.columns import choose
from study_lib.modelling import Floats, Integers, Labels, Mask, first_of

# Each piece of Bjorhovde's curves: its upper end, then the coefficients of 1, s, s², 1 / s and 1 / s².
_SSRC_PIECES = {
    1: ((1.2, 0.990, 0.122, -0.367, 0, 0), (1.8, 0.051, 0, 0, 0, 0.801), (2.8, 0.008, 0, 0, 0, 0.942)),
    2: ((1.0, 1.035, -0.202, -0.222, 0, 0), (2.0, -0.111, 0, 0, 0.636, 0.087), (3.6, 0.009, 0, 0, 0, 0.877)),
    3: ((0.8, 1.093, -0.622, 0, 0, 0), (2.2, -0.128, 0, 0, 0.707, -0.102), (5.0, 0.008, 0, 0, 0, 0.792)),
}
_SSRC_PLATEAU_END = 0.15


class ColumnCurve(NamedTuple):
    """The strength without moments, and which branch of the rule gives it."""

    capacity: Floats
    elastic: Mask
    plateau: Mask
    core_bow_ratio: Floats | float = np.nan

    @property
    def regime(self) -> Labels:
        return first_of("transition", elastic=self.elastic, plateau=self.plateau)


class BeamColumn(NamedTuple):
    capacity: Floats
    moment_factor: Floats
    regime: Labels


def perry(slenderness: Floats, core_bow_ratio: Floats) -> ColumnCurve:
    """First yield of a bowed bar, in a form that does not cancel; without a bow, Euler's load or yield."""
    spread = np.sqrt((1 - slenderness) ** 2 + core_bow_ratio) * np.sqrt(
        (1 + slenderness) ** 2 + core_bow_ratio
    )
    straight, slender = core_bow_ratio == 0, slenderness > 1
    capacity = np.where(
        straight, 1 / np.maximum(slenderness, 1) ** 2, 2 / (1 + core_bow_ratio + slenderness**2 + spread)
    )
    return ColumnCurve(np.minimum(capacity, 1), straight & slender, straight & ~slender, core_bow_ratio)


def eurocode(slenderness: Floats, imperfection_factor: Floats, plateau_end: Floats | float) -> ColumnCurve:
    return perry(slenderness, imperfection_factor * np.maximum(0, slenderness - plateau_end))


def ssrc(slenderness: Floats, curve: Integers) -> ColumnCurve:
    capacity = np.where(slenderness <= _SSRC_PLATEAU_END, 1.0, np.nan)
    for number, pieces in _SSRC_PIECES.items():
        for end, constant, linear, square, inverse, inverse_square in pieces:
            on_piece = np.isnan(capacity) & (curve == number) & (slenderness <= end)
            s = slenderness[on_piece]
            capacity[on_piece] = constant + linear * s + square * s**2 + inverse / s + inverse_square / s**2
    elastic = np.isnan(capacity)
    return ColumnCurve(np.where(elastic, 1 / slenderness**2, np.minimum(capacity, 1)), elastic, capacity >= 1)


def aisc_interaction(
    slenderness: Floats, axial_capacity: Floats, eccentricity: Floats, end_moment_ratio: Floats
) -> BeamColumn:
    """Equations H1-1a and H1-1b with the amplifier B1.

    The two lines bound a convex region, and B1 is the greater of two terms, so the least of four roots holds.
    """
    uniform_factor = 0.6 + 0.4 * end_moment_ratio
    square = slenderness**2
    roots = []
    for axial, bending in ((1 / axial_capacity, 8 / 9 * eccentricity), (0.5 / axial_capacity, eccentricity)):
        moment = bending * uniform_factor
        spread = np.sqrt((axial - square) ** 2 + moment * (moment + 2 * axial + 2 * square))
        roots += [1 / (axial + bending), 2 / (axial + square + moment + spread)]
    capacity = np.minimum.reduce(roots)
    return BeamColumn(
        capacity,
        np.maximum(1, uniform_factor / (1 - capacity * square)),
        first_of("moment_dominant", axial_dominant=capacity / axial_capacity >= 0.2),
    )


class Section(NamedTuple):
    """What Eurocode 3 asks about an I-section in bending."""

    stays_elastic: Mask
    weak_axis: Mask
    web_area_ratio: Floats


def eurocode_interaction(
    slenderness: Floats,
    axial_capacity: Floats,
    eccentricity: Floats,
    end_moment_ratio: Floats,
    section: Section,
) -> BeamColumn:
    """The member check with the factors of Annex B, and the check of the loaded end."""
    uniform_factor = np.maximum(0.4, 0.6 + 0.4 * end_moment_ratio)
    capped = np.minimum(slenderness, 1)
    growth = np.select(
        [section.stays_elastic, section.weak_axis], [0.6 * capped, 2 * capped - 0.6], capped - 0.2
    )
    moment = uniform_factor * eccentricity * axial_capacity
    member = 2 * axial_capacity / (1 + moment + np.sqrt((1 + moment) ** 2 + 4 * moment * growth))
    end = _end_section_capacity(eccentricity, section)
    capacity = np.minimum(member, end)
    return BeamColumn(
        capacity,
        uniform_factor * (1 + growth * capacity / axial_capacity),
        first_of("member", end_section=end < member),
    )


def _end_section_capacity(eccentricity: Floats, section: Section) -> Floats:
    web = np.minimum(0.5, section.web_area_ratio)
    strong = np.minimum(1 / eccentricity, 1 / (1 + eccentricity * (1 - web / 2)))
    spare, flanges = 1 - eccentricity * web, eccentricity * (1 - web)
    weak = np.where(
        spare <= 0,
        1 / eccentricity,
        web + 2 * (1 - web) * spare / (flanges + np.sqrt(flanges**2 + 4 * spare)),
    )
    return np.select([section.stays_elastic, section.weak_axis], [1 / (1 + eccentricity), weak], strong)


def with_moments(column: ColumnCurve, beam_column: BeamColumn, bent: Mask) -> BeamColumn:
    """The beam-column where there are moments, the bare column curve elsewhere."""
    regime = choose(bent, beam_column.regime, column.regime)
    assert isinstance(regime, Labels)
    return BeamColumn(
        np.where(bent, beam_column.capacity, column.capacity),
        np.where(bent, beam_column.moment_factor, np.nan),
        regime,
    )
