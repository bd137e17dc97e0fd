"""A bowed elastic bar with one elastic brace (Dorogov)."""

import numpy as np

from study_lib.mechanics.bracing import SECOND_MODE_LOAD, Flexibility, half_sine, higher_harmonics
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Choice, Floats, Model, Number, Outputs, by_method, first_of
from study_lib.models import bracing
from study_lib.models.bracing import CURVE_STEPS, MIDSPAN, total_deflection

model = Model("elastic_brace", "How much does one elastic brace strengthen a pinned bar?", bracing.NOTES)

_finds_deflections = by_method("exact", "published")


@model.inputs
class Bar(bracing.BracedBar):
    bow_ratio = bracing.bow_ratio(at_least=0, used_when=_finds_deflections)
    probe_position_ratio = bracing.probe_position_ratio(
        used_when=lambda bar: _finds_deflections(bar) & ~np.isnan(bar.probe_load_ratio)
    )


@model.outputs
class Buckling(Outputs):
    regime = Choice(
        "what the brace does as the bar buckles",
        {
            "unbraced": "the brace has no stiffness",
            "partial_bracing": "the brace moves with the bar",
            "full_bracing": "two half waves about a still brace",
        },
    )
    critical_load_ratio = Number(
        "lowest buckling load over the Euler load", label="Critical load / Euler load"
    )
    full_bracing_stiffness_ratio = Number(
        "least `stiffness_ratio` that acts as a rigid brace; null off midspan, where there is none",
        label="Full-bracing stiffness k L / Euler load",
        optional=True,
    )
    rigid_brace_load_ratio = Number(
        "`critical_load_ratio` with a rigid brace", label="Critical load with a rigid brace / Euler load"
    )
    required_stiffness_ratio = Number(
        "least `stiffness_ratio` whose critical load reaches the probe load; null if there is none",
        label="Required stiffness k L / Euler load",
        optional=True,
    )
    total_deflection_ratio = total_deflection("at the brace, under a probe load below the critical")
    probe_total_deflection_ratio = total_deflection(
        "at the probe position, under that load", label="Total deflection at the probe / L"
    )
    brace_force_ratio = bracing.brace_force_ratio("force in the brace over the Euler load, under that load")


model.curve("shape")(bracing.Shape)


@model.curve("path")
class Path(bracing.Path):
    """Load against deflection, up to 0.99 of the critical load; empty for the linear fits."""


model.check(Bar.beyond_the_paper)


@model.variants(exact=6e-6, published=3e-6, published_linear=2e-7, corrected_linear=2e-7)
def buckle(bar: Bar, method: str) -> Buckling:
    """
    exact: The closed-form solution of the beam-column equation; full bracing needs a stiffness of 16.
    published: The paper's (2.2) and (2.3), for comparison only: they are wrong and unsafe, with full bracing
        at 8.
    published_linear: The paper's straight line to full bracing at 8, for comparison only: it is wrong and
        unsafe.
    corrected_linear: The straight line to full bracing at 16: safe, and within 3 % of the exact critical
        load.
    """
    bending, full = bracing.theory(method)
    load, brace, midspan = bar.probe_load_ratio, bar.brace_position, bar.brace_position == MIDSPAN
    # `required` is the method's stiffness formula, which holds between the Euler load and `rigid`.
    if linear := method.endswith("linear"):
        critical = np.minimum(SECOND_MODE_LOAD, 1 + 3 * bar.stiffness_ratio / full)
        rigid, required = np.array(SECOND_MODE_LOAD), full * (load - 1) / 3
    else:
        critical, required = bar.critical_load(method), (load - 1) / bending(load, brace, brace)
        rigid = falling_root(lambda load, at: bending(load, at, at), 1, SECOND_MODE_LOAD, brace)
    reachable = np.where(midspan, load <= rigid, (load < rigid) & (required > 0) & np.isfinite(required))
    result = Buckling(
        regime=first_of(
            "partial_bracing", unbraced=bar.stiffness_ratio == 0, full_bracing=bar.is_fully_braced(full)
        ),
        critical_load_ratio=critical,
        full_bracing_stiffness_ratio=np.where(midspan, full, np.nan),
        rigid_brace_load_ratio=rigid,
        required_stiffness_ratio=np.select(
            [load <= 1, midspan & (load == rigid), reachable], [0, full, required], np.nan
        ),
    )
    if not linear:
        _add_deflections(bar, bending, critical, result)
    return result


def _add_deflections(bar: Bar, bending: Flexibility, critical: Floats, result: Buckling) -> None:
    brace, bow = bar.brace_position, bar.bow_ratio * half_sine(bar.brace_position)
    unstressed_at = np.where(bar.brace_fit == "bowed", bow, 0)

    def elongation(load: Floats) -> Floats:
        spare = 1 - load + bar.stiffness_ratio * bending(load, brace, brace)
        # Rounding can use up the last of the stiffness just short of the critical load.
        return (bow - unstressed_at + load * unstressed_at) / np.where(spare > 0, spare, np.nan)

    def shape(position: Floats) -> Floats:
        return first_harmonic * half_sine(position) - force * higher_harmonics(bending, load, position, brace)

    load = np.where(bar.probe_load_ratio < critical, bar.probe_load_ratio, np.nan)
    at_probe = elongation(load)
    deflection, force = at_probe + unstressed_at, bar.stiffness_ratio * at_probe
    first_harmonic = (deflection + force * higher_harmonics(bending, load, brace, brace)) / half_sine(brace)
    result.columns |= {"total_deflection_ratio": deflection, "brace_force_ratio": force}
    result.columns["probe_total_deflection_ratio"] = shape(bar.probe_position_ratio)
    if bar.wants("shape"):
        axis = shape(CURVE_STEPS)
        result.trace("shape", position_ratio=CURVE_STEPS, total_deflection_ratio=axis, keep=~np.isnan(force))
    if bar.wants("path"):
        loads = 0.99 * critical * CURVE_STEPS
        result.trace("path", total_deflection_ratio=elongation(loads) + unstressed_at, load_ratio=loads)
