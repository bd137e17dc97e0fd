"""The bilinear rectangle in closed form. Stress depends on the present strain alone."""

import math
from typing import NamedTuple

from study_lib.mechanics.numerics.compiled import compiled
from study_lib.mechanics.numerics.roots import find_root


class Section(NamedTuple):
    """A section under a fixed axial load."""

    load: float
    modulus_ratio: float
    linear_stiffness: float
    """While the whole depth is elastic or, above the squash load, has yielded."""
    linear_until: float
    """The curvature at which the depth divides into an elastic and a yielded part."""
    one_sided_until: float
    """The curvature at which the convex face yields in tension."""
    energy_offset: float


class Bending(NamedTuple):
    moment: float
    stiffness: float
    """d moment / d curvature."""
    energy: float
    """Complementary: the integral of curvature d moment."""
    strain: float
    """Of the most compressed fibre."""


@compiled
def section_under(load: float, modulus_ratio: float) -> Section:
    p, s = load, modulus_ratio
    # Two forms of one root of a quadratic, each free of cancellation on its side.
    w = 1 - 2 * s - p
    radical = math.sqrt(w * w + 4 * s * (1 - s))
    one_sided_until = 2 * (1 - s) / (w + radical) if w > 0 else (radical - w) / (2 * s)
    if p <= 1:
        return Section(p, s, 1.0, 1 - p, one_sided_until, 1.5 * (1 - p * p))
    return Section(p, s, s, (p - 1) / s, one_sided_until, -1.5 * (p - 1) * (p - 1 + 2 * s) / s)


@compiled
def bend(section: Section, curvature: float) -> Bending:
    p, s, f = section.load, section.modulus_ratio, curvature
    if f <= section.linear_until:
        stiffness = section.linear_stiffness
        axial_strain = p if p <= 1 else 1 + section.linear_until
        return Bending(stiffness * f, stiffness, stiffness * f * f / 2, axial_strain + f)

    # The material is a linear part (share s) beside a perfectly plastic one. `core` is the elastic share
    # of the depth, `offset` its distance from the centroid over half the depth, and `excess` the
    # centroid's strain beyond yield.
    if f <= section.one_sided_until:
        q = s + (1 - p) / f
        core = q / (s + math.sqrt(s * s + (1 - s) * q))
        offset = 1 - core
        excess = f * (1 - 2 * core)
        plastic_moment = f * core * core * (3 - 2 * core)
        plastic_energy = -f * core * core * (3 - 2 * f * core)
    else:
        core = 1 / f
        offset = p / (s * f + 1 - s)
        excess = offset * f - 1
        plastic_moment = 1.5 * (1 - offset * offset) - core * core / 2
        plastic_energy = -core
    return Bending(
        s * f + (1 - s) * plastic_moment,
        s + (1 - s) * core * (core * core + 3 * s * offset * offset / (s + (1 - s) * core)),
        s * (3 * excess * (excess + 2) + f * f) / 2 + (1 - s) * plastic_energy + section.energy_offset,
        1 + excess + f,
    )


@compiled
def curvature_at_moment(section: Section, moment: float, ceiling: float) -> float:
    """The curvature that carries a moment, or `ceiling` if that is less."""
    if moment <= section.linear_stiffness * section.linear_until:
        return min(moment / section.linear_stiffness, ceiling)
    if bend(section, ceiling).moment <= moment:
        return ceiling
    return find_root(_moment_excess, (section, moment), section.linear_until, ceiling, 0.0)


@compiled
def _moment_excess(curvature: float, goal: tuple[Section, float]) -> float:
    section, moment = goal
    return bend(section, curvature).moment - moment


@compiled
def curvature_at_strain(section: Section, strain: float) -> float:
    """The curvature at which the most compressed fibre has a given strain."""
    linear_curvature = strain - bend(section, 0.0).strain
    if linear_curvature <= section.linear_until:
        return max(linear_curvature, 0.0)
    return find_root(_strain_excess, (section, strain), 0.0, 2 * strain, 0.0)


@compiled
def _strain_excess(curvature: float, goal: tuple[Section, float]) -> float:
    section, strain = goal
    return bend(section, curvature).strain - strain


@compiled
def section_load(eccentricity: float, modulus_ratio: float, strain: float) -> float:
    """The eccentric load that brings the most compressed fibre to a given strain."""
    if strain <= 1:
        return strain / (1 + eccentricity)
    centred_load = 1 + modulus_ratio * (strain - 1)
    goal = (eccentricity, modulus_ratio, strain, centred_load)
    return find_root(_spare_moment, goal, 0.0, centred_load, 0.0)


@compiled
def _spare_moment(load: float, goal: tuple[float, float, float, float]) -> float:
    eccentricity, modulus_ratio, strain, centred_load = goal
    if load >= centred_load:
        return -load * eccentricity
    section = section_under(load, modulus_ratio)
    return bend(section, curvature_at_strain(section, strain)).moment - load * eccentricity
