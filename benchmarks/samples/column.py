"""Real columns: like the workload, as met in practice, and over the whole input ranges."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws
from study_lib.mechanics.sections import properties as sections


def sample(count: int, seed: int, method: str = "exact") -> dict[str, Any]:
    """The whole input ranges, with the perfect and the symmetric families well represented."""
    draws = Draws("column", count, seed)
    case = _sections(draws, thinnest=0.002, thickest=0.45)
    case |= {
        name: draws.over(name) for name in ("material", "supports", "hardening_exponent", "residual_stress")
    }
    case |= {name: draws.over(name, log=True) for name in ("slenderness", "strain_limit", "deflection_limit")}
    case["elastic_modulus"] = draws.between(1e3, 4e5, log=True)
    case["yield_stress"] = case["elastic_modulus"] * draws.between(2e-4, 0.05, log=True)
    case["modulus_ratio"] = draws.between(1e-3, 0.9, log=True) * draws.chance(0.6)
    case["bow_ratio"] = draws.between(1e-5, 0.05, log=True) * draws.chance(0.85)
    radius = _rough_radius(case)
    top = draws.between(0.01, 50, log=True) * draws.random.choice([-1, 1], count) * draws.chance(0.65)
    second_bow = draws.between(1e-5, 0.01, log=True) * draws.random.choice([-1, 1], count) * draws.chance(0.5)
    return _restrained(draws, case, top * radius, case["slenderness"] * radius, second_bow)


def practical(count: int, seed: int) -> dict[str, Any]:
    """Every section, material, support and brace, in the proportions of real members."""
    draws = Draws("column", count, seed)
    case = _sections(draws, thinnest=0.02, thickest=0.12)
    case["material"] = draws.random.choice(
        ["elastic", "bilinear", "ramberg_osgood"], count, p=[0.1, 0.65, 0.25]
    )
    case["supports"] = np.where(draws.chance(0.4), "pinned_pinned", draws.over("supports"))
    case["elastic_modulus"] = np.where(draws.chance(0.8), 210_000.0, 70_000.0)
    case["yield_stress"] = case["elastic_modulus"] * draws.between(0.001, 0.0035)
    case["modulus_ratio"] = draws.between(0, 0.05) * draws.chance(0.5)
    case["hardening_exponent"] = draws.between(4, 30, log=True)
    case["residual_stress"] = draws.between(0.1, 0.5)
    case["relative_slenderness"] = draws.between(0.2, 3)
    case["bow_ratio"] = draws.between(1 / 2000, 1 / 200, log=True)
    radius = _rough_radius(case)
    length = (
        case["relative_slenderness"]
        * np.pi
        * radius
        * np.sqrt(case["elastic_modulus"] / case["yield_stress"])
    )
    top = draws.between(-5, 5) * np.where(draws.chance(0.5), 1, 0.2) * draws.chance(0.7)
    return _restrained(draws, case, top * radius, length, draws.chance(0.7) / 2000)


def rolled(count: int, seed: int) -> dict[str, Any]:
    """Pinned, perfectly plastic rolled I-sections: the workload's kind, in its proportions."""
    draws = Draws("column", count, seed)
    depth = draws.between(100, 600, log=True)
    width = depth * draws.between(0.35, 1.05)
    flange = depth * draws.between(0.03, 0.12, log=True)
    case: dict[str, Any] = {
        "depth": depth,
        "width": width,
        "flange_thickness": flange,
        "web_thickness": flange * draws.between(0.55, 0.7),
    }
    weak = draws.chance(0.5)
    about_weak, about_strong = (
        sections.i_section_weak(*case.values()),
        sections.i_section_strong(*case.values()),
    )
    radius = np.sqrt(np.where(weak, about_weak.second_moment, about_strong.second_moment) / about_weak.area)
    yield_stress = draws.random.choice([235.0, 275.0, 355.0, 460.0], count)
    slenderness = draws.random.uniform(0.2, 2.5, count)
    length = slenderness * np.pi * radius * np.sqrt(210_000 / yield_stress)
    eccs = draws.chance(0.5)
    top = draws.between(0.1, 2, log=True) * radius * draws.chance(0.31)
    return case | {
        "section": "i_section",
        "axis": np.where(weak, "weak", "strong"),
        "yield_stress": yield_stress,
        "residual_pattern": np.where(eccs, "eccs", "lehigh"),
        "residual_stress": np.where(eccs & draws.chance(0.5), 0.5, 0.3),
        "length": length,
        "bow": length / 1000,
        "eccentricity_top": top,
        "eccentricity_bottom": top * (draws.chance(0.5) | (slenderness < 1)),
    }


def _sections(draws: Draws, thinnest: float, thickest: float) -> dict[str, Any]:
    """Walls and plates are between two shares of the smaller side."""
    section = np.where(draws.chance(0.25), "i_section", draws.over("section"))
    depth = draws.between(40, 600, log=True)
    width = depth * draws.between(0.3, 1.2)
    side = np.minimum(depth, width)
    thickness = side * draws.between(thinnest, thickest, log=True)
    return {
        "section": section,
        "axis": np.where(section == "two_flange", "strong", draws.over("axis")),
        "depth": depth,
        "width": width,
        "diameter": depth,
        "thickness": thickness,
        "flange_thickness": thickness,
        "web_thickness": thickness * draws.between(0.4, 1),
        "corner_radius": np.minimum(thickness * draws.between(0, 3), side / 2),
    }


def _rough_radius(case: dict[str, Any]) -> Any:
    """No more than the radius of gyration, and mostly over half of it."""
    weak = (case["axis"] == "weak") & ~np.isin(case["section"], ["circle", "tube"])
    return np.where(
        weak, 0.18 * case["width"], np.where(case["section"] == "circle", 0.25, 0.28) * case["depth"]
    )


def _restrained(
    draws: Draws, case: dict[str, Any], top: Any, length: Any, second_bow_ratio: Any
) -> dict[str, Any]:
    """Add eccentricities, braces and residual stress wherever the model takes them."""
    pinned = case["supports"] == "pinned_pinned"
    braced = pinned & draws.chance(0.35)
    end_ratio = np.where(
        draws.chance(0.6), draws.random.choice([-1, 0, 1], draws.count), draws.between(-1, 1)
    )
    radius = _rough_radius(case)
    two_waves = 16 * np.pi**2 * case["elastic_modulus"] * 3 * radius**4 / length**3
    takes_residual = (case["section"] == "i_section") & (case["material"] != "ramberg_osgood")
    return case | {
        "residual_pattern": np.where(takes_residual, draws.over("residual_pattern"), "none"),
        "eccentricity_top": top * (case["supports"] != "fixed_fixed"),
        "eccentricity_bottom": top * end_ratio * pinned,
        "brace_stiffness": two_waves * draws.between(0.03, 30, log=True) * braced,
        "brace_position": np.where(draws.chance(0.5), 0.5, draws.over("brace_position")),
        "second_bow": second_bow_ratio * length * braced,
    }
