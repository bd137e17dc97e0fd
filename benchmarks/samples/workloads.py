"""The families of practical columns that are timed against OpenSees. Each takes a count and a seed."""

from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

Columns = dict[str, Any]
STEEL_MODULUS = 210_000.0


def members(count: int, seed: int) -> Columns:
    """Rolled sections between beams. Of ten, three sway, four are braced, six bend and three taper."""
    random = default_rng(seed)
    case, area, radius = _rolled(random, count, weak_share=0.35)
    kind = random.choice(["sway", "braced", "plain"], count, p=[0.3, 0.4, 0.3])
    sway, braced = kind == "sway", kind == "braced"
    braces = np.where(braced, random.integers(1, 4, count), 1)
    bays = np.where(braced, braces + 1, 1)
    length = _length(case, radius, random.uniform(0.6, 1.8, count)) * np.where(sway, 0.6, bays)
    weak = case["axis"] == "weak"
    yield_moment = case["yield_stress"] * area * radius**2 / np.where(weak, case["width"], case["depth"]) * 2
    moment = yield_moment * random.uniform(0.03, 0.2, count) * (random.random(count) < 0.6)
    bay_load = np.pi**2 * STEEL_MODULUS * area * radius**2 / (length / bays) ** 2
    return case | {
        "length": length,
        "bow": length / bays / 1000,
        "supports": np.where(sway, "sway", "non_sway"),
        "g_factor_bottom": _log_uniform(random, 0.5, 10, count),
        "g_factor_top": _log_uniform(random, 0.5, 10, count),
        "out_of_plumb_ratio": np.full(count, 0.002),
        "equal_brace_count": braces,
        "brace_stiffness": braced * bay_load * bays / length * _log_uniform(random, 1, 12, count),
        "second_bow": braced * length / bays / 1000,
        "transverse_line_load": moment / (length / bays) ** 2 * np.where(sway, 1, 8),
        "transverse_point_load": sway * moment / length,
        "transverse_load_position": np.ones(count),
        "top_depth_ratio": np.where(
            ~weak & (random.random(count) < 0.45), random.uniform(0.6, 1.5, count), 1
        ),
    }


def stainless(count: int, seed: int) -> Columns:
    """Pinned cold-formed boxes and tubes, with the constants that a coupon test reports."""
    random = default_rng(seed)
    case, radius = _hollow(random, count)
    proof = random.uniform(250, 650, count)
    case |= {
        "material": np.full(count, "two_stage"),
        "elastic_modulus": random.uniform(185_000, 215_000, count),
        "yield_stress": proof,
        "hardening_exponent": random.uniform(4, 10, count),
        "one_percent_stress": proof * random.uniform(1.1, 1.25, count),
        "second_exponent": random.uniform(2, 4, count),
    }
    return _pinned(random, case, radius)


def ramberg_osgood(count: int, seed: int) -> Columns:
    """Pinned boxes and tubes, half of stainless steel and half of aluminium."""
    random = default_rng(seed)
    case, radius = _hollow(random, count)
    steel = random.random(count) < 0.5
    case |= {
        "material": np.full(count, "ramberg_osgood"),
        "elastic_modulus": np.where(steel, 200_000.0, 70_000.0),
        "yield_stress": random.uniform(120, 280, count) * np.where(steel, 2, 1),
        "hardening_exponent": random.uniform(5, 10, count) * np.where(steel, 1, 3),
    }
    return _pinned(random, case, radius)


def unequal_ends(count: int, seed: int) -> Columns:
    """Pinned rolled sections, slender enough to fail in the span and not at an end."""
    random = default_rng(seed)
    case, _, radius = _rolled(random, count)
    length = _length(case, radius, random.uniform(0.9, 2.5, count))
    top = radius * _log_uniform(random, 0.1, 1, count)
    bottom = top * random.uniform(-0.5, 0.8, count)
    return case | {
        "length": length,
        "bow": length / 1000,
        "eccentricity_top": top,
        "eccentricity_bottom": bottom,
    }


def one_brace(count: int, seed: int) -> Columns:
    """Pinned rolled sections with a brace of 0.2 to 4 times the stiffness that forces two waves."""
    random = default_rng(seed)
    case, area, radius = _rolled(random, count)
    length = _length(case, radius, random.uniform(1, 3, count))
    two_waves = 16 * np.pi**2 * STEEL_MODULUS * area * radius**2 / length**3
    return case | {
        "length": length,
        "bow": length / 1000,
        "second_bow": length / 2000,
        "brace_stiffness": two_waves * _log_uniform(random, 0.2, 4, count),
        "brace_position": np.where(random.random(count) < 0.5, 0.5, random.uniform(0.35, 0.65, count)),
    }


def fixed_ends(count: int, seed: int) -> Columns:
    """Rolled sections: half `fixed_pinned`, and a quarter each `fixed_fixed` and `fixed_free`."""
    random = default_rng(seed)
    case, _, radius = _rolled(random, count)
    kind = random.choice(3, count, p=[0.5, 0.25, 0.25])
    length = _length(case, radius, random.uniform(0.4, 2.2, count)) / np.array([0.7, 0.5, 2])[kind]
    supports = np.array(["fixed_pinned", "fixed_fixed", "fixed_free"])[kind]
    return case | {"supports": supports, "length": length, "bow": length / 1000}


def _log_uniform(random: Generator, low: float, high: float, count: int) -> Any:
    return low * (high / low) ** random.random(count)


def _length(case: Columns, radius: Any, relative_slenderness: Any) -> Any:
    return relative_slenderness * np.pi * radius * np.sqrt(case["elastic_modulus"] / case["yield_stress"])


def _pinned(random: Generator, case: Columns, radius: Any) -> Columns:
    """Three in ten are loaded with equal eccentricities."""
    count = len(radius)
    length = _length(case, radius, random.uniform(0.4, 2.2, count))
    lever = radius * _log_uniform(random, 0.05, 1, count) * (random.random(count) < 0.3)
    return case | {
        "length": length,
        "bow": length / 1000,
        "eccentricity_top": lever,
        "eccentricity_bottom": lever,
    }


def _rolled(random: Generator, count: int, weak_share: float = 0.5) -> tuple[Columns, Any, Any]:
    """Perfectly plastic I-sections with residual stress, their areas and their radii of gyration."""
    depth = _log_uniform(random, 100, 600, count)
    width = depth * random.uniform(0.45, 1.05, count)
    flange = depth * _log_uniform(random, 0.03, 0.1, count)
    web, between = flange * random.uniform(0.55, 0.7, count), depth - 2 * flange
    weak, eccs = random.random(count) < weak_share, random.random(count) < 0.5
    area = 2 * width * flange + web * between
    about_weak = (2 * flange * width**3 + between * web**3) / 12
    about_strong = (width * depth**3 - (width - web) * between**3) / 12
    case = {
        "section": np.full(count, "i_section"),
        "depth": depth,
        "width": width,
        "flange_thickness": flange,
        "web_thickness": web,
        "axis": np.where(weak, "weak", "strong"),
        "material": np.full(count, "bilinear"),
        "elastic_modulus": np.full(count, STEEL_MODULUS),
        "yield_stress": random.choice([235.0, 275.0, 355.0, 460.0], count),
        "residual_pattern": np.where(eccs, "eccs", "lehigh"),
        "residual_stress": np.where(eccs & (random.random(count) < 0.5), 0.5, 0.3),
    }
    return case, area, np.sqrt(np.where(weak, about_weak, about_strong) / area)


def _hollow(random: Generator, count: int) -> tuple[Columns, Any]:
    """Two boxes to each tube, and their radii of gyration by thin-wall theory."""
    depth = _log_uniform(random, 60, 250, count)
    width = depth * random.choice([0.5, 0.67, 1], count)
    wall = width * _log_uniform(random, 0.03, 0.08, count)
    tube, weak = random.random(count) < 1 / 3, random.random(count) < 0.5
    along, across = np.where(weak, width, depth) - wall, np.where(weak, depth, width) - wall
    of_box = along * np.sqrt((along + 3 * across) / (along + across) / 12)
    case = {
        "section": np.where(tube, "tube", "box"),
        "depth": depth,
        "width": width,
        "diameter": depth,
        "thickness": wall,
        "corner_radius": 2 * wall,
        "axis": np.where(weak, "weak", "strong"),
    }
    return case, np.where(tube, (depth - wall) / np.sqrt(8), of_box)
