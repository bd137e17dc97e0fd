"""One cross-section of bilinear material under force and moment (Dikovich 1975, section 1)."""

from functools import partial

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Labels, Model, Number, Outputs, Uncovered, first_of
from study_lib.models import hardening

model = Model(
    "section_phase",
    "A hardening cross-section under force and moment: which parts yield, and how far does it bend?",
    """The section is squeezed to the preload; then force and moment move together, along a straight line, to
    their final values. The material is bilinear with kinematic hardening, and plane sections stay plane.""",
)

_AXIAL_LABEL = "Load P / (A fy)"
_MOMENT_LABEL = "Moment M / My"
_PATH_SHARES = np.arange(101) / 100
_ROUNDING = 1e-12
"""So that a point typed on a boundary, such as 1.4 - 0.4 = 1, lies on it."""
_load = partial(Number, within=(0, 10))


@model.inputs
class Loading(Inputs):
    section = hardening.section_input()
    modulus_ratio = hardening.modulus_ratio_input(within=(0.01, 0.95))
    axial_ratio = _load("final force over the squash load", label=_AXIAL_LABEL)
    moment_ratio = _load("final moment over the first-yield moment in pure bending", label=_MOMENT_LABEL)
    preload_ratio = _load(
        "force applied first, with no moment, over the squash load", label="Preload / (A fy)", default=0
    )


@model.outputs
class Response(Outputs):
    regime = Choice("the phase of bending in the final state", hardening.PHASES)
    curvature_ratio = hardening.curvature_ratio_output()
    axial_strain_ratio = Number("strain at the centroid over the yield strain", label="Axial strain ε / εy")
    concave_stress_ratio = Number(
        "stress over the yield stress at the edge that bending compresses", label="Concave edge stress / fy"
    )
    convex_stress_ratio = Number(
        "the same at the other edge; compression is positive", label="Convex edge stress / fy"
    )
    compression_zone = Number("share of the area that is at yield in compression")
    tension_zone = Number("share of the area that is at yield in tension")


@model.curve("path")
class Path:
    """Curvature along the straight line from the preload to the final force and moment."""

    curvature_ratio = hardening.curvature_ratio_output()
    moment_ratio = Number("moment over the first-yield moment in pure bending", label=_MOMENT_LABEL)
    axial_ratio = Number("force over the squash load", label=_AXIAL_LABEL)


@model.check
def uncovered(loading: Loading) -> Uncovered:
    preload = loading.preload_ratio
    yield (
        (preload > 1) & (loading.axial_ratio + loading.moment_ratio < preload - _ROUNDING),
        "the concave edge would unload too; with a preload_ratio above 1, "
        "axial_ratio + moment_ratio must be at least the preload_ratio",
    )
    no_formula = (loading.method == "closed_form") & (loading.section == "rectangle")
    yield no_formula, "closed_form covers only the two_flange section; use exact for a rectangle"


@model.variants(exact=6e-5, closed_form=2e-7, no_unloading=3e-6)
def respond(loading: Loading, method: str) -> Response:
    """
    exact: Follows each fibre's history: by formula for two flanges, step by step for a rectangle.
    closed_form: The paper's equations (1.1) to (1.3), which are exact for two flanges.
    no_unloading: A material with no memory, as in (1.1) and (1.2): the preload leaves no trace.
    """
    # The formulas for two flanges are quick, so they run on every case; rectangles then overwrite theirs.
    force, moment, n = loading.axial_ratio, loading.moment_ratio, 1 / loading.modulus_ratio
    remember, tracing = method != "no_unloading", loading.wants("path")
    limit = np.maximum(loading.preload_ratio, 1) if remember else np.ones(loading.size)
    phase, curvature = _flange_bending(force, moment, n, limit)
    result = Response(
        regime=phase,
        curvature_ratio=curvature,
        axial_strain_ratio=np.where(phase == "elastic", force, 1 + n * (force + moment - 1) - curvature),
        concave_stress_ratio=force + moment,
        convex_stress_ratio=force - moment,
        compression_zone=np.select([phase == "elastic", phase == "fully_compressed"], [0.0, 1.0], 0.5),
        tension_zone=np.where(phase == "two_side_plastic", 0.5, 0.0),
    )
    if tracing:
        forces = np.outer(loading.preload_ratio, 1 - _PATH_SHARES) + np.outer(force, _PATH_SHARES)
        moments = np.outer(moment, _PATH_SHARES)
        _, curvatures = _flange_bending(forces, moments, n[:, None], limit[:, None])
        result.add_curve("path", curvature_ratio=curvatures, moment_ratio=moments, axial_ratio=forces)
    if len(rows := np.flatnonzero(loading.section == "rectangle")):
        from study_lib.mechanics.hardening.section import section_loading

        loadings = np.column_stack([loading.modulus_ratio, loading.preload_ratio, force, moment])
        ends, path = section_loading(loadings[rows], remember, tracing)
        phase.codes[rows] = Labels(ends["phase"], list(hardening.PHASES)).recoded(phase.options).codes
        for name in result.columns.keys() - {"regime"}:
            result.columns[name][rows] = ends[name.removesuffix("_ratio")]
        if tracing:
            curvatures[rows] = path
    return result


def _flange_bending(force: Floats, moment: Floats, n: Floats, limit: Floats) -> tuple[Labels, Floats]:
    """Phase and curvature. `n` is E / Et, and `limit` the yield stress in compression after the preload."""
    elastic = force + moment <= 1 + _ROUNDING
    compressed = force - moment >= limit - _ROUNDING
    reversed_ = force - moment <= limit - 2 + _ROUNDING
    phase = first_of(
        "one_side_plastic",
        elastic=elastic,
        fully_compressed=compressed,
        two_side_plastic=reversed_,
        unloading=limit > 1,
    )
    one_side = ((n + 1) * moment - (n - 1) * (limit - force)) / 2
    curvatures = [moment, n * moment, n * moment - n + 1]
    return phase, np.select([elastic, compressed, reversed_], curvatures, one_side)
