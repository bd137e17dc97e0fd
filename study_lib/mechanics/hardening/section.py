"""The strains of a bilinear cross-section under a given force and moment.

Stresses and strains are scaled so that the elastic slope is 1, and compression is positive. Force and moment
are given as the stresses that they would cause, at the edge, in an elastic section. A fibre's history is its
`slip`: the strain by which the perfectly plastic part of its material has flowed.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.numerics.compiled import compiled, inlined, kernel, lean, vectorised

Array: TypeAlias = NDArray[Any]

_PLAIN_NEWTON_STEPS = 4
_MOST_STEPS = 200
_ROUNDING = 1e-13
_LEAST_SLIP = 1e-9
_AT_YIELD = 1 - 1e-9

ELASTIC, ONE_SIDE_PLASTIC, FULLY_COMPRESSED, UNLOADING, TWO_SIDE_PLASTIC = range(5)


class Section(NamedTuple):
    levels: Array
    """Of the fibres: the first is the convex edge, -1, and the last the concave edge, +1."""
    areas: Array
    """Shares of the whole."""
    second_moment: float
    modulus_ratio: float
    yield_stress: float


class State(NamedTuple):
    """A section in equilibrium, with the rates at which it would leave it."""

    force: float
    moment: float
    strain: float
    curvature: float
    strain_per_force: float
    curvature_per_force: float
    curvature_per_moment: float


UNLOADED = State(0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0)


@compiled
def layered_section(layers: int, modulus_ratio: float, yield_stress: float) -> Section:
    """A rectangle of two Gauss points a layer, between edges of no area; without layers, two flanges."""
    levels, areas = np.empty(2 * layers + 2), np.empty(2 * layers + 2)
    levels[0], levels[-1] = -1.0, 1.0
    areas[0] = areas[-1] = 0.0 if layers else 0.5
    for fibre in range(2 * layers):
        offset = (1 if fibre % 2 else -1) / math.sqrt(3)
        levels[fibre + 1] = (2 * (fibre // 2) + 1 + offset) / layers - 1
        areas[fibre + 1] = 0.5 / layers
    return Section(levels, areas, 1 / 3 if layers else 1.0, modulus_ratio, yield_stress)


@inlined
def respond(section: Section, slips: Array, near: State, force: float, moment: float) -> State:
    """The state reached in one step from `slips`, which stay as they are. `near` is a first guess."""
    if len(slips) > 2:
        return _layers_respond(section, slips, near, force, moment)
    # Statics alone gives the stress in each of two flanges.
    convex, convex_rate = _strain_at(section, slips[0], force - moment)
    concave, concave_rate = _strain_at(section, slips[1], force + moment)
    direct, cross = (concave_rate + convex_rate) / 2, (concave_rate - convex_rate) / 2
    return State(force, moment, (concave + convex) / 2, (concave - convex) / 2, direct, cross, direct)


@lean
def commit(section: Section, slips: Array, state: State) -> None:
    for fibre in range(len(slips)):
        slips[fibre] = _slip(section, slips[fibre], state.strain + state.curvature * section.levels[fibre])


@lean
def phase(section: Section, slips: Array, state: State) -> int:
    """From what the two outermost fibres have been through. The state need not have been committed."""
    concave, convex = state.strain + state.curvature, state.strain - state.curvature
    concave_slip, convex_slip = _slip(section, slips[-1], concave), _slip(section, slips[0], convex)
    if max(abs(concave_slip), abs(convex_slip)) <= _LEAST_SLIP:
        return ELASTIC
    if abs(convex - convex_slip) >= _AT_YIELD * section.yield_stress:
        return FULLY_COMPRESSED if convex > convex_slip else TWO_SIDE_PLASTIC
    return UNLOADING if abs(convex_slip) > _LEAST_SLIP else ONE_SIDE_PLASTIC


@inlined
def _slip(section: Section, earlier: float, strain: float) -> float:
    return min(max(earlier, strain - section.yield_stress), strain + section.yield_stress)


@inlined
def _strain_at(section: Section, slip: float, stress: float) -> tuple[float, float]:
    """A fibre's strain, and its rate with the stress."""
    compliance = 1 / section.modulus_ratio
    plastic, slope = perfectly_plastic(stress - section.modulus_ratio * slip, section.yield_stress)
    return plastic + (stress - plastic) * compliance, compliance + slope * (1 - compliance)


@lean
def _layers_respond(section: Section, slips: Array, near: State, force: float, moment: float) -> State:
    """Newton's method. It can cycle, so after a few steps any that passes the least energy is halved."""
    strain, curvature = _extrapolate(section, near, force, moment)
    strain_step = curvature_step = 0.0
    for step in range(_MOST_STEPS):
        state = _integrate(section, slips, strain, curvature)
        extra_force, extra_moment = state.force - force, state.moment - moment
        scale = abs(strain) + abs(curvature) + section.yield_stress
        if abs(extra_force) + abs(extra_moment) <= _ROUNDING * scale:
            strain, curvature = _extrapolate(section, state, force, moment)
            return State(force, moment, strain, curvature, *state[4:])
        uphill = extra_force * strain_step + section.second_moment * extra_moment * curvature_step > 0
        if uphill and step >= _PLAIN_NEWTON_STEPS:
            strain_step, curvature_step = strain_step / 2, curvature_step / 2
            strain, curvature = strain - strain_step, curvature - curvature_step
        else:
            strain, curvature = _extrapolate(section, state, force, moment)
            strain_step, curvature_step = strain - state.strain, curvature - state.curvature
    return State(force, moment, math.nan, math.nan, math.nan, math.nan, math.nan)


@lean
def _extrapolate(section: Section, state: State, force: float, moment: float) -> tuple[float, float]:
    more_force, more_moment = force - state.force, moment - state.moment
    strain_per_moment = section.second_moment * state.curvature_per_force
    return (
        state.strain + state.strain_per_force * more_force + strain_per_moment * more_moment,
        state.curvature + state.curvature_per_force * more_force + state.curvature_per_moment * more_moment,
    )


@vectorised
def _integrate(section: Section, slips: Array, strain: float, curvature: float) -> State:
    """The state that has these strains."""
    force = moment = axial = coupling = bending = 0.0
    for fibre in range(1, len(slips) - 1):
        level, area = section.levels[fibre], section.areas[fibre]
        stress, slope = perfectly_plastic(strain + curvature * level - slips[fibre], section.yield_stress)
        lever = area * level
        force += stress * area
        moment += stress * lever
        axial += slope * area
        coupling += slope * lever
        bending += slope * lever * level
    ratio, second_moment = section.modulus_ratio, section.second_moment
    axial = with_hardening(axial, 1.0, ratio)
    coupling = with_hardening(coupling, 0.0, ratio)
    bending = with_hardening(bending, second_moment, ratio)
    scale = 1 / (axial * bending - coupling**2)
    return State(
        with_hardening(force, strain, ratio),
        with_hardening(moment / second_moment, curvature, ratio),
        strain,
        curvature,
        bending * scale,
        -coupling * scale,
        second_moment * axial * scale,
    )


# A rectangle that is taken along a straight line of force and moment. Its yield stress is 1.

_LINE_STEPS = 100
_LAYERS = 200
_ZONES = ("compression_zone", "tension_zone")
_END_FIELDS = ("axial_strain", "curvature", "concave_stress", "convex_stress", *_ZONES)
_END = np.dtype([("phase", "i8"), *((name, "f8") for name in _END_FIELDS)])


@kernel
def section_loading(loadings: Array, remember: bool, trace: bool) -> tuple[Array, Array]:
    """Records of the final states and, with `trace`, the curvature at the start and after each step.

    A row of `loadings` is a modulus ratio, a preload, a force and a moment. Unless the material is to
    `remember`, each point is reached at once from the virgin state.
    """
    ends = np.empty(len(loadings), _END)
    curvatures = np.empty((len(loadings) if trace else 1, _LINE_STEPS + 1))
    for row in range(len(loadings)):
        modulus_ratio, preload, force, moment = loadings[row]
        section = layered_section(_LAYERS, modulus_ratio, 1.0)
        slips, state = np.zeros(len(section.levels)), UNLOADED
        for step in range(0 if remember or trace else _LINE_STEPS, _LINE_STEPS + 1):
            if not remember:
                slips[:], state = 0.0, UNLOADED
            share = step / _LINE_STEPS
            state = respond(section, slips, state, (1 - share) * preload + share * force, share * moment)
            commit(section, slips, state)
            curvatures[row % len(curvatures), step] = state.curvature
        _describe(section, slips, state, ends[row])
    return ends, curvatures


@compiled
def _describe(section: Section, slips: Array, state: State, end: Any) -> None:
    concave, convex = state.strain + state.curvature, state.strain - state.curvature
    end.phase, end.axial_strain, end.curvature = phase(section, slips, state), state.strain, state.curvature
    end.concave_stress = with_hardening(concave - slips[-1], concave, section.modulus_ratio)
    end.convex_stress = with_hardening(convex - slips[0], convex, section.modulus_ratio)
    compressed = stretched = 0
    for fibre in range(1, len(slips) - 1):
        elastic_strain = state.strain + state.curvature * section.levels[fibre] - slips[fibre]
        compressed += elastic_strain >= _AT_YIELD and end.phase != ELASTIC
        stretched += elastic_strain <= -_AT_YIELD
    end.compression_zone, end.tension_zone = compressed / (2 * _LAYERS), stretched / (2 * _LAYERS)


@inlined
def perfectly_plastic(trial: float, yield_stress: float) -> tuple[float, float]:
    """Stress and slope, where `trial` is the last stress plus the strain added since."""
    return min(max(trial, -yield_stress), yield_stress), 1.0 if abs(trial) < yield_stress else 0.0


@inlined
def with_hardening(plastic: float, elastic: float, modulus_ratio: float) -> float:
    """A bilinear material's stress, slope or any sum of them, from its plastic and elastic parts."""
    return plastic + modulus_ratio * (elastic - plastic)
