"""A bilinear rectangle taken along a straight line of force and moment. The yield stress is 1."""

from typing import Any

import numpy as np

from study_lib.mechanics.numerics.compiled import compiled, kernel
from study_lib.mechanics.sections.bilinear import (
    EDGES,
    UNLOADED,
    Array,
    Section,
    State,
    commit,
    layered_section,
    read_edges,
    respond,
)

STEPS = 100

_LAYERS = 200
_AT_YIELD = 1 - 1e-9
_END = np.dtype(
    [("strain", "f8"), ("curvature", "f8"), ("compression_zone", "f8"), ("tension_zone", "f8"), *EDGES.descr]
)


def load_rectangles(
    modulus_ratio: Array, preload: Array, force: Array, moment: Array, *, remember: bool, trace: bool
) -> tuple[Array, Array]:
    """The final states as records and, with `trace`, the curvature at the start and after each step.

    Unless the material is to `remember`, each point is reached at once from the virgin state.
    """
    ends = np.zeros(len(force), _END)
    curvatures = np.zeros((len(force) if trace else 1, STEPS + 1))
    first_step = 0 if remember or trace else STEPS
    section_loading(modulus_ratio, preload, force, moment, remember, first_step, ends, curvatures)
    return ends, curvatures


@kernel
def section_loading(
    modulus_ratio: Array,
    preload: Array,
    force: Array,
    moment: Array,
    remember: bool,
    first_step: int,
    ends: Array,
    curvatures: Array,
) -> None:
    for case in range(len(force)):
        section = layered_section(_LAYERS, modulus_ratio[case], 1.0)
        slips, state = np.zeros(len(section.levels)), UNLOADED
        for step in range(first_step, STEPS + 1):
            if not remember:
                slips[:], state = 0.0, UNLOADED
            share = step / STEPS
            step_force = (1 - share) * preload[case] + share * force[case]
            state = respond(section, slips, state, step_force, share * moment[case])
            commit(section, slips, state)
            curvatures[case % len(curvatures), step] = state.curvature
        _describe(section, slips, state, ends[case])


@compiled
def _describe(section: Section, slips: Array, state: State, end: Any) -> None:
    end.strain, end.curvature = state.strain, state.curvature
    read_edges(section, slips, state, end)
    compressed = stretched = 0
    for fibre in range(1, len(slips) - 1):
        elastic_strain = state.strain + state.curvature * section.levels[fibre] - slips[fibre]
        compressed += elastic_strain >= _AT_YIELD
        stretched += elastic_strain <= -_AT_YIELD
    end.compression_zone, end.tension_zone = compressed / (2 * _LAYERS), stretched / (2 * _LAYERS)
