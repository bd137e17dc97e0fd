"""Elastic bars at large deflections (Astapov and Kornev): their curves, and how a formula is judged."""

from functools import partial
from typing import Any, Self

import numpy as np

from study_lib.modelling import Choice, Floats, Mask, Number, Outputs, first_of

CURVE_STEPS = np.linspace(0, 1, 101)[:, None]

probe_position_ratio = partial(Number, label="Probe position / L", within=(0, 1), optional=True)
probe_deflection_ratio = partial(Number, label="Deflection at the probe / L", optional=True)


class JudgedDeflection(Outputs):
    accuracy = Choice(
        "how near the method comes to the exact deflection at the same load",
        {
            "no_solution": "the method gives no deflection",
            "poor": "error above 5 %",
            "within_5_percent": "error of 1 to 5 %",
            "within_1_percent": "error of 1 % or less",
            "exact": "the exact method, or a straight bar",
        },
        ordered=True,
    )
    deflection_ratio = Number(
        "greatest deflection over the length, by the method", label="Deflection / L", optional=True
    )
    exact_deflection_ratio = Number("the same by `exact`, at the same load", label="Exact deflection / L")
    relative_error = Number("`deflection_ratio` over `exact_deflection_ratio`, less 1", optional=True)

    @classmethod
    def judged(cls, deflection: Floats, exact: Floats, *, is_exact: Mask | bool, **outputs: Any) -> Self:
        """A NaN deflection is a method that has no solution."""
        error = np.where(is_exact, 0, deflection / exact - 1)
        outputs["accuracy"] = first_of(
            "poor",
            no_solution=np.isnan(deflection),
            exact=is_exact,
            within_1_percent=np.abs(error) <= 0.01,
            within_5_percent=np.abs(error) <= 0.05,
        )
        return cls(deflection_ratio=deflection, exact_deflection_ratio=exact, relative_error=error, **outputs)


class Path:
    """Load against deflection by the method, up to the case's load or as far as the method reaches."""

    deflection_ratio = Number("greatest deflection over the length", label="Deflection / L")
    load_ratio = Number("axial force over the Euler load", label="Load / Euler load")


class Shape:
    """The axis of the bent bar; `exact` only."""

    position_ratio = Number("arc length over the bar's length", label="Position / L")
    axial_position_ratio = Number(
        "distance along the unbent axis, over the length", label="Axial position / L"
    )
    deflection_ratio = Number("distance from the unbent axis, over the length", label="Deflection / L")
