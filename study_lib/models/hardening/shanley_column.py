"""Two rigid links joined by a short cell of two hardening flanges (Dikovich 1975, sections 2 and 3)."""

import numpy as np

from study_lib.mechanics.hardening.links import LinkPath
from study_lib.modelling import Choice, Flag, Floats, Integer, Labels, Model, Number, Uncovered, first_of
from study_lib.models import hardening

model = Model(
    "shanley_column",
    "Shanley's link model of a hardening column: does it buckle as Euler, Kármán, Shanley or Engesser said?",
    """All deformation lies in one short cell of two flanges. Rotations are small, and the material is
    bilinear with kinematic hardening. Other supports change only the Euler load.""",
)

_CELL_PHASES = hardening.PHASES | {
    "concave_unloading": "concave flange unloads, convex flange yields in tension"
}
_PATH_INTERVALS = 200
_PATH_REACH = 10.0


@model.inputs
class Links(hardening.ProbedBar):
    precompression = Number(
        "load, over the Euler load, to which the bar was pressed while held straight",
        label="Precompression / Euler load",
        within=(0, 1),
        default=0,
    )
    precompression_mode = Choice(
        "how the pressed bar is set free",
        {"reload": "unloaded, freed and loaded again", "release": "freed under load"},
        default="reload",
        used_when=lambda bar: (bar.method == "exact") & (bar.precompression > 0),
    )


@model.outputs
class LinkBuckling(hardening.Buckling):
    first_yield_load_ratio = Number(
        "load over the Euler load at which a flange first yields", label="First-yield load / Euler load"
    )
    snap_back = Flag("whether the path ends at reverse yield, with no equilibrium just beyond it")
    phase = Choice("state of the cell at the probe deflection", _CELL_PHASES, optional=True)
    state = Integer(
        "the paper's number, 1 to 8, for that state; null with a bow or a raised yield stress", optional=True
    )


@model.curve("path")
class Path(hardening.LoadPath):
    """Load against deflection, with every corner among the points."""

    phase = Choice("state of the cell", _CELL_PHASES)


@model.check
def uncovered(bar: Links) -> Uncovered:
    bowed, pressed = bar.core_bow_ratio > 0, bar.precompression > 0
    yield bowed & pressed, "a bowed bar cannot be pressed straight; set core_bow_ratio or precompression to 0"
    by_paper, yields_at_once = bar.method != "exact", (bar.yield_ratio == 0) & (bowed | pressed)
    yield bowed & by_paper, "the paper's formulas cover only a straight bar; use exact with a bow"
    yield yields_at_once, "a yield_ratio of 0 is covered only with no core_bow_ratio and no precompression"


@model.variants(exact=1.5e-6, closed_form=1.5e-6, as_printed=1.5e-6)
def buckle(bar: Links, method: str) -> LinkBuckling:
    """
    exact: The whole path in closed form, with a bow, or with precompression under kinematic hardening.
    closed_form: The paper's (2.1), corrected; precompression raises the yield stress in tension as well.
    as_printed: As `closed_form`, but with the misprinted equation for reverse yield on Shanley's branch.
    """
    # `limit` is the yield stress in compression, and `yield_stress` half the width of the elastic range.
    limit = yield_stress = np.maximum(bar.yield_ratio, bar.precompression)
    if method == "exact":
        # Unloading from beyond twice the yield stress yields the flanges in tension, and undoes the rest.
        yield_stress = bar.yield_ratio
        limit = np.where(bar.precompression_mode == "reload", np.minimum(limit, 2 * yield_stress), limit)
    misprint = (method == "as_printed") & (limit <= bar.modulus_ratio)
    path = LinkPath(bar.modulus_ratio, yield_stress, limit, bar.core_bow_ratio, misprint)
    regime, bowed = bar.regime_at(limit), bar.core_bow_ratio > 0

    def state_at(deflection: Floats) -> tuple[Floats, Labels, Floats]:
        """The load, the phase and the paper's number for the state."""
        load, segment = path.at(deflection)
        phase = first_of(
            "one_side_plastic",
            fully_compressed=(segment == 2) | ((segment == 0) & ~bowed & (limit < 1)),
            elastic=segment == 0,
            unloading=(segment == 3) & (path.convex_peak_stress > bar.yield_ratio),
            concave_unloading=segment == 4,
            two_side_plastic=segment == 5,
        )
        bent, reversed_ = segment > 0, segment == 5
        unnumbered = (segment < 0) | bowed | (limit > bar.yield_ratio)
        kinds = [unnumbered, bar.yield_ratio >= 1, bar.yield_ratio > bar.modulus_ratio]
        number = np.select(kinds, [np.nan, 1 + bent + reversed_, 4 + reversed_], 6 + bent + reversed_)
        return load, Labels(np.where(segment < 0, -1, phase.codes), phase.options), number

    # Each segment is monotonic, so the peak is at the end of the elastic range or at reverse yield.
    at_knee = hardening.falls_at_once(regime) | (bowed & (path.knee_load > path.reverse_load))
    peaks = [regime == "imperfect_stable", at_knee]
    max_load = np.select(peaks, [np.nan, path.knee_load], path.reverse_load)
    deflection_at_max = np.select(peaks, [np.nan, path.knee_deflection], path.reverse_deflection)
    probe = bar.probe_core_deflection_ratio
    load, phase, state = state_at(probe)
    result = LinkBuckling(
        regime=regime,
        bifurcation_load_ratio=bar.bifurcation_load(limit),
        reverse_yield_deflection=path.reverse_deflection,
        reverse_yield_load_ratio=path.reverse_load,
        load_ratio=load,
        first_yield_load_ratio=np.where(bowed, path.knee_load, np.minimum(limit, 1)),
        snap_back=path.snaps_back,
        phase=phase,
        state=state,
        **bar.peak_and_fall(max_load, deflection_at_max, path.falls_through(bar.probe_load_ratio)),
    )
    if bar.wants("path"):
        points = path.spread_points(_PATH_INTERVALS, np.fmax(probe, _PATH_REACH))
        loads, phases, _ = state_at(points)
        result.trace("path", core_deflection_ratio=points, load_ratio=loads, phase=phases, keep=points >= 0)
    return result
