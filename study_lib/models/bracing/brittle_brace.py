"""A bowed elastic bar with a brace that cracks and softens (Dorogov)."""

import numpy as np

from study_lib.mechanics.bracing import SECOND_MODE_LOAD, SofteningBrace, half_sine, under_end_couple
from study_lib.mechanics.numerics.batched_roots import falling_root, first_falling_root
from study_lib.modelling import Choice, Floats, Model, Number, Outputs, Uncovered, first_of
from study_lib.models import bracing
from study_lib.models.bracing import CURVE_STEPS, MIDSPAN, total_deflection

model = Model(
    "brittle_brace", "What load does a pinned bar carry when its brace cracks and softens?", bracing.NOTES
)

# The paper's equations can have several roots; the first is sought between these loads.
_SCANNED_LOADS = np.arange(81) / 20


@model.inputs
class Bar(bracing.BracedBar):
    stiffness_ratio = Number(
        "the uncracked brace's stiffness times the bar's length, over the Euler load",
        label="Brace stiffness k L / Euler load",
        within=(1e-3, 1000),
    )
    crack_elongation_ratio = Number(
        "elongation at which the brace cracks, over the length of the bar",
        label="Elongation at cracking / L",
        within=(1e-6, 0.1),
    )
    ductility_ratio = Number(
        "elongation at which it has parted, over that at which it cracks; 1 is a clean break",
        within=(1, 100),
        default=3,
    )
    bow_ratio = bracing.bow_ratio(at_least=1e-6)


@model.outputs
class Failure(Outputs):
    regime = Choice(
        "how the braced bar fails",
        {
            "broken_on_fitting": "fitting alone breaks the brace",
            "gradual_rupture": "the brace's force fades without a jump",
            "snap_while_softening": "snaps as the cracked brace softens",
            "snap_at_first_crack": "snaps as the brace cracks",
            "two_half_waves": "buckles between the supports first",
            "peak_brace_force": "the paper's limit: the brace's force peaks",
        },
    )
    limit_load_ratio = Number(
        "greatest load while the brace acts, over the Euler load", label="Limit load / Euler load"
    )
    max_load_ratio = Number(
        "greatest load of all over the Euler load; by `exact` at least 1, which the bare bar reaches",
        label="Greatest load / Euler load",
        optional=True,
    )
    critical_load_ratio = Number(
        "buckling load if the brace never cracked, over the Euler load", label="Critical load / Euler load"
    )
    crack_load_ratio = Number(
        "load that cracks the brace, over the Euler load; 0 if fitting does, null if no load up to 4 does",
        label="Cracking load / Euler load",
        optional=True,
    )
    limit_total_deflection_ratio = total_deflection(
        "at the brace, under the limit load", label="Total deflection at the limit / L"
    )
    limit_brace_force_ratio = Number(
        "force in the brace under the limit load, over the Euler load",
        label="Brace force at the limit / Euler load",
        optional=True,
    )
    brace_strength_ratio = Number(
        "greatest force that the brace can carry, over the Euler load", label="Brace strength / Euler load"
    )
    total_deflection_ratio = total_deflection("at the brace, under a probe load that can be carried")
    brace_force_ratio = bracing.brace_force_ratio("force in the brace over the Euler load, under that load")


@model.curve("path")
class Path(bracing.Path):
    """Load against deflection up to the limit; `exact` only, and empty if fitting breaks the brace."""

    brace_force_ratio = bracing.brace_force_ratio("force in the brace over the Euler load", optional=False)


@model.check
def uncovered(bar: Bar) -> Uncovered:
    yield from bar.beyond_the_paper()
    clean_break = bar.ductility_ratio == 1
    yield bracing.only_exact(bar, clean_break, "needs a brace that softens; set ductility_ratio above 1")


def _brace(bar: Bar) -> SofteningBrace:
    bow, cracks_at = bar.bow_ratio * half_sine(bar.brace_position), bar.crack_elongation_ratio
    parts_at, unstressed_at = cracks_at * bar.ductility_ratio, np.where(bar.brace_fit == "bowed", bow, 0)
    return SofteningBrace(bar.stiffness_ratio, cracks_at, parts_at, bar.brace_position, bow, unstressed_at)


@model.method(cost=1e-5)
def exact(bar: Bar) -> Failure:
    """The top of the equilibrium path, from the closed-form solution of the beam-column equation."""
    brace, critical = _brace(bar), bar.critical_load("exact")
    crack = falling_root(lambda p, *b: SofteningBrace(*b).reserve_at_crack(p), 0, critical, *brace)
    limit = falling_root(lambda p, *b: SofteningBrace(*b).greatest_reserve(p), crack, critical, *brace)

    fully_braced = bar.is_fully_braced(bracing.theory("exact")[1])
    broken, buckles = limit == 0, fully_braced & (limit == SECOND_MODE_LOAD)
    at_failure = np.where(buckles, brace.elongation(limit), brace.elongation_at_limit(limit))
    at_limit = np.where(broken, np.nan, at_failure)
    probe = bar.probe_load_ratio
    at_probe = np.where(probe < limit, brace.elongation(probe), np.nan)
    parted = (probe >= limit) & (probe < 1)
    result = Failure(
        regime=first_of(
            "snap_while_softening",
            broken_on_fitting=broken,
            two_half_waves=buckles,
            snap_at_first_crack=at_limit == brace.cracks_at,
            gradual_rupture=at_limit == brace.parts_at,
        ),
        limit_load_ratio=limit,
        max_load_ratio=np.maximum(limit, 1),
        critical_load_ratio=critical,
        crack_load_ratio=np.where(fully_braced & (crack == SECOND_MODE_LOAD), np.nan, crack),
        limit_total_deflection_ratio=at_limit + brace.unstressed_at,
        limit_brace_force_ratio=brace.force(at_limit),
        brace_strength_ratio=brace.force(np.maximum(brace.cracks_at, brace.parts_at / 2)),
        total_deflection_ratio=np.where(parted, brace.bow / (1 - probe), at_probe + brace.unstressed_at),
        brace_force_ratio=np.where(parted, 0, brace.force(at_probe)),
    )
    if bar.wants("path"):
        loads = limit * CURVE_STEPS
        elongations = np.vstack([brace.elongation(loads[:-1]), at_limit])
        result.trace(
            "path",
            total_deflection_ratio=elongations + brace.unstressed_at,
            load_ratio=loads,
            brace_force_ratio=brace.force(elongations),
            keep=limit > 0,
        )
    return result


class _PublishedBrace(SofteningBrace):
    def flexibility(self, load: Floats) -> Floats:
        return under_end_couple(load, MIDSPAN, MIDSPAN)


@model.variants(published=7e-6, published_literal=7e-6)
def at_peak_force(bar: Bar, method: str) -> Failure:
    """
    published: The paper's limit at the brace's peak force, (3.1), for comparison only: it is wrong and
        unsafe.
    published_literal: Its last equation as printed, which also doubles the brace's force; unsafe, for
        comparison only.
    """
    brace, probe, literal = _PublishedBrace(*_brace(bar)), bar.probe_load_ratio, method == "published_literal"
    # (3.1): the top of the parabola, even where that lies before the crack.
    peak_elongation = brace.parts_at / 2
    strength = brace.stiffness * peak_elongation**2 / (brace.parts_at - brace.cracks_at)
    root = first_falling_root(
        lambda load, elongation, force, bow: (1 - load) * elongation + brace.flexibility(load) * force - bow,
        _SCANNED_LOADS,
        peak_elongation,
        2 * strength if literal else strength,
        brace.bow,
    )
    crack = first_falling_root(lambda p, *b: _PublishedBrace(*b).reserve_at_crack(p), _SCANNED_LOADS, *brace)
    limit = np.where(np.isnan(root), SECOND_MODE_LOAD, root)
    carried = (not literal) & (probe < limit) & (brace.greatest_reserve(probe) >= 0)
    at_probe = np.where(carried, brace.elongation(probe), np.nan)
    return Failure(
        regime=first_of("two_half_waves", broken_on_fitting=root == 0, peak_brace_force=root > 0),
        limit_load_ratio=limit,
        max_load_ratio=np.where(limit > 0, limit, np.nan),
        critical_load_ratio=bar.critical_load(method),
        crack_load_ratio=crack,
        limit_total_deflection_ratio=np.where(root > 0, peak_elongation, np.nan),
        limit_brace_force_ratio=np.where(root > 0, strength, np.nan),
        brace_strength_ratio=strength,
        total_deflection_ratio=at_probe,
        brace_force_ratio=brace.force(at_probe),
    )
