"""The load path of two rigid links joined by a bilinear two-flange cell, in closed form. Plain numpy.

Loads and stresses are over Euler's; deflections are added to the bow, and over the core radius.
"""

from typing import Any, NamedTuple

import numpy as np

from study_lib.data.columns import Floats, Integers, Mask


class Segment(NamedTuple):
    """A stretch of the path over which neither flange changes its state: load = (a Y + b) / (c Y + d)."""

    present: Any
    start: Any
    a: Any
    b: Any
    c: Any
    d: Any

    def load(self, deflection: Floats) -> Floats:
        return (self.a * deflection + self.b) / (self.c * deflection + self.d)


def larger_root(b: Floats, g: Floats) -> Floats:
    """Of x^2 - b x - g, without cancellation."""
    spread = np.sqrt(np.maximum(b**2 + 4 * g, 0))
    return np.where(b < 0, 2 * g / (spread - b), (b + spread) / 2)


def first_yield(yield_stress: Floats, bow: Floats) -> tuple[Floats, Floats]:
    """The deflection and load at which a bowed elastic bar's concave edge yields (Perry's formula)."""
    total = larger_root(yield_stress + bow - 1, bow)
    load = np.minimum(yield_stress / (1 + total), 1)
    return load * total, load


class LinkPath:
    """Many points can be asked for at once, in an array with a row for each and a column for each case.

    A straight bar stays elastic up to `limit`; each flange's elastic range is twice
    `yield_stress` wide. With `misprint`, reverse yield follows the equation that Dikovich (1975) prints.
    """

    def __init__(
        self, modulus_ratio: Floats, yield_stress: Floats, limit: Floats, bow: Floats, misprint: Mask
    ) -> None:
        n, bowed = 1 / modulus_ratio, bow > 0
        peak = np.maximum(limit, modulus_ratio * np.maximum(1 - np.sqrt(bow), 0) ** 2)
        self.convex_peak_stress = peak
        yield_deflection, yield_load = first_yield(yield_stress, bow)
        self.start_load = np.where(bowed, 0, np.minimum(peak, 1))
        self.knee_deflection = np.where(bowed, yield_deflection, np.maximum(limit - 1, 0))
        self.knee_load = np.where(bowed, yield_load, self.start_load)

        # The convex flange yields in tension at the root of a quadratic. Its coefficient `drift` is negative
        # if the concave flange then unloads. It and `drift - 1` are each worked out on their own, since
        # either can be lost in the rounding of the other.
        reserve, spread = (n - 1) * yield_stress, (n + 1) * yield_stress
        root_bow = np.sqrt(np.minimum(bow, 1))
        drift = spread + np.minimum(n * (modulus_ratio - limit), root_bow * (2 - root_bow))
        drift = np.where(misprint, n + 1, drift)
        drift_less_one = spread - np.maximum(n * limit, (1 - root_bow) ** 2)
        reverse = larger_root(drift - bow, reserve + bow * drift_less_one)
        self.reverse_deflection = reverse
        one_side = Segment(bowed, yield_deflection, 2, reserve, n + 1, (n + 1) * bow + n - 1)
        convex_yields = bowed & (peak > limit)
        unloading = one_side._replace(
            present=~bowed | convex_yields,
            start=np.where(bowed, np.sqrt(bow) - bow, self.knee_deflection),
            b=(n - 1) * peak,
        )
        self.reverse_load = unloading.load(reverse)

        concave_unloads = drift + bow < -1e-12
        self.snaps_back = concave_unloads & (reverse <= (n - 1) / (n + 1))
        locked_in = (n - 1) * (2 * yield_stress - self.reverse_load * (1 + reverse))
        convex_yield_total = bow / larger_root(1 + bow - n * yield_stress, -bow)
        reloaded = np.where(concave_unloads, reverse - drift, reverse)
        self.segments = (
            Segment(bowed | (limit > 1), 0.0, 1, 0, 1, bow),
            one_side,
            Segment(convex_yields, convex_yield_total - bow, modulus_ratio, 0, 1, bow),
            unloading,
            Segment(concave_unloads & ~self.snaps_back, reverse, 2, locked_in, n + 1, 1 - n),
            Segment(~self.snaps_back, reloaded, 1, reserve, n, n * bow),
        )

    def at(self, deflection: Floats) -> tuple[Floats, Integers]:
        """The load and the segment's index; NaN and -1 off the path. A joint is the earlier segment's."""
        load, index = np.where(deflection == 0, self.start_load, np.nan), np.where(deflection == 0, 0, -1)
        for number, segment in enumerate(self.segments):
            within = segment.present & (deflection > segment.start)
            load, index = np.where(within, segment.load(deflection), load), np.where(within, number, index)
        beyond = self.snaps_back & (deflection > self.reverse_deflection * (1 + 1e-12))
        return np.where(beyond, np.nan, load), np.where(beyond, -1, index)

    def falls_through(self, load: Floats) -> Floats:
        """The deflection at which the path falls through a load; NaN if it does not."""
        found = np.full(np.shape(load), np.nan)
        end = np.where(self.snaps_back, self.reverse_deflection, np.inf)
        for segment in reversed(self.segments):
            deflection = (segment.b - segment.d * load) / (segment.c * load - segment.a)
            falling = segment.a * segment.d < segment.b * segment.c
            within = (deflection >= segment.start * (1 - 1e-12)) & (deflection <= end * (1 + 1e-12))
            found = np.where(segment.present & falling & within, deflection, found)
            end = np.where(segment.present, segment.start, end)
        return found

    def spread_points(self, intervals: int, reach: Floats) -> Floats:
        """Deflections shared out among the segments, ends included; any left over are NaN.

        The path is drawn at least as far as `reach`, and well into its last segment.
        """
        last_start = self.segments[-1].start
        end = np.where(self.snaps_back, self.reverse_deflection, np.fmax(reach, 4 * last_start))
        spans = []
        for segment in reversed(self.segments):
            start = np.where(segment.present, np.minimum(segment.start, end), end)
            spans.append((start, end))
            end = start
        share = intervals // np.maximum(sum(start < end for start, end in spans), 1)
        place = np.arange(intervals + 1)[:, None]
        points = np.where(place == 0, 0, np.nan)
        for start, end in reversed(spans):
            # Each hyperbola bends most at its start.
            between = np.where(place == share, end, start + (end - start) * (place / share) ** 2)
            points = np.where((start < end) & (place > 0) & (place <= share), between, points)
            place = place - share * (start < end)
        return points
