"""A bowed elastic bar under an axial and a side force (Dorogov)."""

import numpy as np

from study_lib.mechanics.bracing import half_sine, higher_harmonics
from study_lib.modelling import Choice, Floats, Inputs, Model, Number, Outputs, Uncovered, first_of
from study_lib.models import bracing
from study_lib.models.bracing import CURVE_STEPS, MIDSPAN, total_deflection

model = Model(
    "lateral_force", "Can a constant side force keep a bowed, compressed, pinned bar straight?", bracing.NOTES
)


@model.inputs
class Bar(Inputs):
    load_ratio = Number("axial force over the Euler load", label="Load / Euler load", within=(0, 3.99))
    lateral_force_ratio = Number(
        "side force over the Euler load, positive against the bow",
        label="Side force / Euler load",
        within=(-1, 1),
        default=0,
    )
    bow_ratio = bracing.bow_ratio(at_least=0)
    force_position = bracing.inner_position(
        "distance of the side force from the first pin, over the length", label="Force position / L"
    )
    probe_position_ratio = bracing.probe_position_ratio()


@model.outputs
class Response(Outputs):
    regime = Choice(
        "the side to which the loaded point moves as the load rises from 0 to the Euler load",
        {
            "unstable": "at or above the Euler load",
            "with_bow": "stays on the side of the bow",
            "against_bow": "stays on the other side",
            "reverses_to_bow": "starts on the other side, ends with the bow",
            "reverses_from_bow": "starts with the bow, ends on the other side",
        },
    )
    total_deflection_ratio = total_deflection("under the side force; null at the Euler load")
    probe_total_deflection_ratio = total_deflection(
        "at the probe; null at the Euler load", label="Total deflection at the probe / L"
    )
    euler_moment_ratio = Number(
        "bending moment under the side force, over the Euler load times the length; null at the Euler load",
        label="Moment / (Euler load · L)",
        optional=True,
    )
    initial_restoring_force_ratio = Number(
        "side force that brings its point onto the line of the pins without axial load",
        label="Initial restoring force / Euler load",
    )
    critical_restoring_force_ratio = Number(
        "side force that keeps the deflection finite at the Euler load",
        label="Critical restoring force / Euler load",
    )
    holding_force_ratio = Number(
        "side force that keeps its point at the initial bow under the load",
        label="Holding force / Euler load",
        optional=True,
    )
    balanced_total_deflection_ratio = total_deflection(
        "under the side force if that were the critical restoring force",
        label="Balanced total deflection / L",
        optional=False,
    )


model.curve("shape")(bracing.Shape)


@model.curve("path")
class Path(bracing.Path):
    """Load against deflection, up to 0.99 of the Euler load."""


@model.check
def uncovered(bar: Bar) -> Uncovered:
    off_midspan = bar.force_position != MIDSPAN
    yield bracing.only_exact(bar, off_midspan, "needs the force at midspan; set force_position to 0.5")


@model.variants(exact=2e-6, published=2e-6, published_linear=2e-6)
def response(bar: Bar, method: str) -> Response:
    """
    exact: The closed-form solution of the beam-column equation.
    published: The paper's (1.3), for comparison only: its equation is wrong and overrates the side force.
    published_linear: `published` with the paper's linear rule for the holding force; wrong too, for
        comparison only.
    """
    bending, _ = bracing.theory(method)
    load, force, point = bar.load_ratio, bar.lateral_force_ratio, bar.force_position

    def deflection_at(position: Floats, load: Floats) -> Floats:
        pushed_back = force * bending(load, position, point)
        return (bar.bow_ratio * half_sine(position) - pushed_back) / np.where(load == 1, np.nan, 1 - load)

    bow = bar.bow_ratio * half_sine(point)
    initial, critical = bow / bending(0, point, point), bow / bending(1, point, point)
    deflection, flexibility = deflection_at(point, load), bending(load, point, point)
    holding = np.where(flexibility == 0, np.nan, load * bar.bow_ratio * half_sine(point) / flexibility)
    result = Response(
        regime=first_of(
            "reverses_from_bow",
            unstable=load >= 1,
            with_bow=force <= np.minimum(initial, critical),
            against_bow=force > np.maximum(initial, critical),
            reverses_to_bow=initial < critical,
        ),
        total_deflection_ratio=deflection,
        probe_total_deflection_ratio=deflection_at(bar.probe_position_ratio, load),
        euler_moment_ratio=load * deflection - force * point * (1 - point),
        initial_restoring_force_ratio=initial,
        critical_restoring_force_ratio=critical,
        holding_force_ratio=np.pi * bar.bow_ratio * load if method == "published_linear" else holding,
        balanced_total_deflection_ratio=0 - critical * higher_harmonics(bending, load, point, point),
    )
    if bar.wants("shape"):
        axis = deflection_at(CURVE_STEPS, load)
        result.trace("shape", position_ratio=CURVE_STEPS, total_deflection_ratio=axis, keep=load != 1)
    if bar.wants("path"):
        loads = 0.99 * CURVE_STEPS
        result.trace("path", total_deflection_ratio=deflection_at(point, loads), load_ratio=loads)
    return result
