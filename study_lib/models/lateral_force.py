"""A bowed elastic bar under an axial and a side force (Dorogov)."""

from collections.abc import Iterator

import numpy as np

from study_lib.mechanics.flexibility import Flexibility, half_sine, higher_harmonics
from study_lib.modelling import Choice, Floats, Inputs, Mask, Model, Number, Outputs, first_of
from study_lib.models import _dorogov as dorogov

model = Model(
    "lateral_force",
    "Can a constant side force keep a bowed, compressed, pinned bar straight?",
    dorogov.NOTES,
)


@model.inputs
class Bar(Inputs):
    load_ratio = Number(
        "axial force over the Euler load", label="Load / Euler load", at_least=0, at_most=3.99
    )
    lateral_force_ratio = Number(
        "side force over the Euler load, positive against the bow",
        label="Side force / Euler load",
        at_least=-1,
        at_most=1,
        default=0,
    )
    bow_ratio = dorogov.bow_ratio(0)
    force_position = Number(
        "distance of the side force from the first pin, over the length",
        label="Force position / L",
        at_least=0.01,
        at_most=0.99,
        default=dorogov.MIDSPAN,
    )
    probe_position_ratio = dorogov.probe_position_ratio()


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
    total_deflection_ratio = dorogov.total_deflection("under the side force; null at the Euler load")
    probe_total_deflection_ratio = dorogov.total_deflection(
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
    balanced_total_deflection_ratio = dorogov.total_deflection(
        "under the side force if that were the critical restoring force",
        label="Balanced total deflection / L",
        optional=False,
    )


model.curve("shape")(dorogov.Shape)


@model.curve("path")
class Path(dorogov.Path):
    """Load against deflection, up to 0.99 of the Euler load."""


@model.check
def uncovered(bar: Bar) -> Iterator[tuple[Mask, str]]:
    yield (
        (bar.method != "exact") & (bar.force_position != dorogov.MIDSPAN),
        "this method needs the force at midspan; set force_position to 0.5, or use method exact",
    )


def _deflection(bar: Bar, bending: Flexibility, load: Floats, position: Floats) -> Floats:
    pushed_back = bar.lateral_force_ratio * bending(load, position, bar.force_position)
    return (bar.bow_ratio * half_sine(position) - pushed_back) / np.where(load == 1, np.nan, 1 - load)


def _holding_force(bar: Bar, bending: Flexibility) -> Floats:
    point = bar.force_position
    flexibility = bending(bar.load_ratio, point, point)
    return np.where(flexibility == 0, np.nan, bar.load_ratio * bar.bow_ratio * half_sine(point) / flexibility)


def _response(bar: Bar, bending: Flexibility, holding_force: Floats) -> Response:
    load, force, point = bar.load_ratio, bar.lateral_force_ratio, bar.force_position
    bow = bar.bow_ratio * half_sine(point)
    initial, critical = bow / bending(0, point, point), bow / bending(1, point, point)
    deflection = _deflection(bar, bending, load, point)
    result = Response(
        regime=first_of(
            "reverses_from_bow",
            unstable=load >= 1,
            with_bow=force <= np.minimum(initial, critical),
            against_bow=force > np.maximum(initial, critical),
            reverses_to_bow=initial < critical,
        ),
        total_deflection_ratio=deflection,
        probe_total_deflection_ratio=_deflection(bar, bending, load, bar.probe_position_ratio),
        euler_moment_ratio=load * deflection - force * point * (1 - point),
        initial_restoring_force_ratio=initial,
        critical_restoring_force_ratio=critical,
        holding_force_ratio=holding_force,
        balanced_total_deflection_ratio=0 - critical * higher_harmonics(bending, load, point, point),
    )
    if bar.wants("shape"):
        shape = _deflection(bar, bending, load, dorogov.CURVE_STEPS).T
        result.add_curve(
            "shape", position_ratio=dorogov.CURVE_STEPS.T, total_deflection_ratio=shape, keep=~np.isnan(shape)
        )
    if bar.wants("path"):
        loads = 0.99 * dorogov.CURVE_STEPS
        result.add_curve(
            "path", total_deflection_ratio=_deflection(bar, bending, loads, point).T, load_ratio=loads.T
        )
    return result


@model.method(cost=2e-6)
def exact(bar: Bar) -> Response:
    """The closed-form solution of the beam-column equation."""
    return _response(bar, dorogov.TRUE_FLEXIBILITY, _holding_force(bar, dorogov.TRUE_FLEXIBILITY))


@model.method(cost=2e-6)
def published(bar: Bar) -> Response:
    """The paper's (1.3), for comparison only: its equation is wrong and overrates the side force."""
    return _response(bar, dorogov.PUBLISHED_FLEXIBILITY, _holding_force(bar, dorogov.PUBLISHED_FLEXIBILITY))


@model.method(cost=2e-6)
def published_linear(bar: Bar) -> Response:
    """`published` with the paper's linear rule for the holding force; wrong too, for comparison only."""
    return _response(bar, dorogov.PUBLISHED_FLEXIBILITY, np.pi * bar.bow_ratio * bar.load_ratio)
