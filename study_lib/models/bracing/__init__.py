"""A bowed elastic bar that is held or pushed from the side (Dorogov): what the three models share."""

from functools import partial

import numpy as np

from study_lib.mechanics.bracing import SECOND_MODE_LOAD, Flexibility, under_end_couple, under_force
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Choice, Floats, Inputs, Mask, Number, Uncovered

NOTES = """Deflections are small and total: from the line through the pins, bow included, positive on the
side of the bow. Lengths are over the bar's length L, and forces over its Euler load. The paper's governing
equation is wrong on the unsafe side; the `published` methods reproduce it for comparison only."""

CURVE_STEPS = np.linspace(0, 1, 101)[:, None]
"""One row for each point, to broadcast against one column for each case."""

MIDSPAN = 0.5

bow_ratio = partial(
    Number, "initial half-sine bow at midspan, over the length", label="Bow / L", at_most=0.05, default=0.001
)
inner_position = partial(Number, within=(0.01, 0.99), default=MIDSPAN)
brace_force_ratio = partial(Number, label="Brace force / Euler load", optional=True)
probe_position_ratio = partial(
    Number,
    "a further position at which to report the deflection, over the length",
    label="Probe position / L",
    within=(0, 1),
    default=0.25,
)


def theory(method: str) -> tuple[Flexibility, float]:
    """The bar's flexibility by a method, and the stiffness from which a midspan brace does not move."""
    # The paper's (1.1) lets the moment R x / 2 run on past the force.
    return (under_end_couple, 8.0) if method.startswith("published") else (under_force, 16.0)


def only_exact(bar: Inputs, cases: Mask, reason: str) -> tuple[Mask, str]:
    """What a check yields for cases that the other methods do not cover."""
    return cases & (bar.method != "exact"), f"this method {reason}, or use method exact"


def total_deflection(where: str, *, label: str = "Total deflection / L", optional: bool = True) -> Number:
    return Number(f"total deflection over the length, {where}", label=label, optional=optional)


class Shape:
    """The axis of the loaded bar; empty where `total_deflection_ratio` is null."""

    position_ratio = Number("distance from the first pin, over the length", label="Position / L")
    total_deflection_ratio = total_deflection("at that position", optional=False)


class Path:
    total_deflection_ratio = total_deflection("where the side force acts", optional=False)
    load_ratio = Number("axial force over the Euler load", label="Load / Euler load")


class BracedBar(Inputs):
    stiffness_ratio = Number(
        "the brace's stiffness times the bar's length, over the Euler load",
        label="Brace stiffness k L / Euler load",
        within=(0, 1e8),
    )
    brace_position = inner_position(
        "distance of the brace from the first pin, over the length", label="Brace position / L"
    )
    brace_fit = Choice(
        "where the brace is unstressed",
        {
            "straight": "on the line of the pins, so that fitting it pulls the bar in",
            "bowed": "on the bar as it stands",
        },
        default="straight",
    )
    probe_load_ratio = Number(
        "a load, over the Euler load, at which to report the state",
        label="Probe load / Euler load",
        within=(0, 10),
        optional=True,
    )

    def beyond_the_paper(self) -> Uncovered:
        off_midspan, bowed = self.brace_position != MIDSPAN, self.brace_fit == "bowed"
        yield only_exact(self, off_midspan, "needs the brace at midspan; set brace_position to 0.5")
        yield only_exact(self, bowed, "does not cover brace_fit bowed; set it to straight")

    def is_fully_braced(self, full_bracing_stiffness: float) -> Mask:
        return (self.brace_position == MIDSPAN) & (self.stiffness_ratio >= full_bracing_stiffness)

    def critical_load(self, method: str) -> Floats:
        """The load at which the bar's negative sideways stiffness uses up that of the brace."""
        bending, full = theory(method)
        # An infinite spring spares the search, and ends it on exactly 4.
        spring = np.where(self.is_fully_braced(full), np.inf, self.stiffness_ratio)
        at = self.brace_position
        return falling_root(lambda p, k, at: 1 - p + k * bending(p, at, at), 1, SECOND_MODE_LOAD, spring, at)
