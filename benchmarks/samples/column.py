"""Real columns: like the workload, as met in practice, and over the whole input ranges."""

from typing import Any

import numpy as np

import study_lib
from benchmarks.samples._draws import Draws

_SECTIONS = ["rectangle", "circle", "tube", "box", "i_section", "two_flange"]
_SIZES = [
    "axis",
    "depth",
    "width",
    "diameter",
    "thickness",
    "flange_thickness",
    "web_thickness",
    "corner_radius",
]
_MATERIALS = ["elastic", "bilinear", "ramberg_osgood"]
_SUPPORTS = ["pinned_pinned", "fixed_pinned", "fixed_fixed", "fixed_free"]


def sample(count: int, seed: int, method: str = "exact") -> dict[str, Any]:
    """The whole ranges of all inputs."""
    return materials(count, seed, extreme=True)


def textbook(count: int, seed: int) -> dict[str, Any]:
    """The whole ranges of a uniform column, with the perfect and the symmetric families well represented."""
    draws = Draws("column", count, seed)
    case = _sections(draws, thinnest=0.002, thickest=0.45)
    case |= {"material": draws.among(_MATERIALS), "supports": draws.among(_SUPPORTS)}
    case |= {name: draws.over(name) for name in ("hardening_exponent", "residual_stress")}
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
    case["supports"] = np.where(draws.chance(0.4), "pinned_pinned", draws.among(_SUPPORTS))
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
    web, web_height = case["web_thickness"], depth - 2 * flange
    about_weak = 2 * flange * width**3 + web_height * web**3
    about_strong = width * depth**3 - (width - web) * web_height**3
    radius = np.sqrt(np.where(weak, about_weak, about_strong) / 12 / (2 * width * flange + web * web_height))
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


def members(count: int, seed: int, *, extreme: bool = False) -> dict[str, Any]:
    """Every section, with springs, sway, braces, taper and bending loads in each order of loading.

    They have the proportions of real members, or `extreme` ones over the whole ranges.
    """
    case = (textbook if extreme else practical)(count, seed)
    draws = Draws("column", count, seed + 1_000_000)

    def size(usual: tuple[float, float], widest: tuple[float, float], share: float = 1) -> Any:
        return draws.between(*(widest if extreme else usual), log=True) * draws.chance(share)

    def signs(positive: float = 0.5) -> Any:
        return np.where(draws.chance(positive), 1, -1)

    section = np.where(draws.chance(0.25), draws.among(["tee", "channel", "mono_i"]), case["section"])
    side, wall = np.minimum(case["depth"], case["width"]), case["thickness"]
    outline = {name: case[name] for name in _SIZES} | {
        "section": section,
        "second_flange_width": case["width"] * draws.between(0.6, 1.4),
        "second_flange_thickness": wall * draws.between(0.5, 1.2),
        "web_fillet_radius": np.minimum(wall * draws.between(0, 2), (side / 2 - wall) / 3)
        * draws.chance(0.6),
        "box_inner_radius": np.where(
            draws.chance(0.3), np.minimum(case["corner_radius"], side / 2 - wall), np.nan
        ),
        "concave_side": draws.over("concave_side"),
    }
    case |= outline | {"residual_pattern": np.where(section == "i_section", case["residual_pattern"], "none")}
    tapers = draws.chance(0.25) & ~np.isin(section, ["tee", "channel", "mono_i"])
    case["top_depth_ratio"] = np.where(tapers, size((0.5, 2), (0.2, 5)), 1)

    # Loads and springs are sized by the member, which takes its section's properties.
    rows = study_lib.solve("column", **outline, slenderness=100, bow=0, material="elastic")
    radius, modulus = rows.radius_of_gyration.to_numpy(), case["elastic_modulus"]
    stiffness, moment = (
        modulus * rows.second_moment.to_numpy(),
        case["yield_stress"] * rows.elastic_section_modulus.to_numpy(),
    )
    supports = np.where(draws.chance(0.6), draws.among(["non_sway", "sway"]), case["supports"])
    sways, restrained = supports == "sway", np.isin(supports, ["non_sway", "sway"])
    can_brace = restrained | (supports == "pinned_pinned")
    braces = np.where(draws.chance(0.4), 1, np.round(size((1, 5), (1, 20)))) * (can_brace & draws.chance(0.3))
    if not extreme:
        spans = np.where(sways | (supports == "fixed_free"), 0.6, 1 + 0.6 * braces)
        case["slenderness"] = (
            case.pop("relative_slenderness") * 0.7 * spans * np.pi * np.sqrt(modulus / case["yield_stress"])
        )
    length = case["slenderness"] * radius
    case |= {
        "supports": supports,
        "out_of_plumb_ratio": size((0.001, 0.01), (1e-5, 0.05), 0.85 if extreme else 1) * signs(0.8),
        "sway_spring": stiffness / length**3 * size((0.5, 50), (1e-3, 1e6), 0.25),
        "equal_brace_count": np.maximum(braces, 1),
        "brace_stiffness": 30
        * (braces + 1) ** 3
        * stiffness
        / length**3
        * size((0.1, 5), (1e-3, 1e4))
        * (braces > 0),
        "continuous_brace_stiffness": np.pi**4 * stiffness / length**4 * size((0.3, 100), (1e-3, 1e6), 0.1),
        "second_bow": length / (braces + 1) * size((5e-4, 2e-3), (1e-5, 0.04), 0.8) * signs() * (braces > 0),
        "second_bow_waves": np.where(draws.chance(0.2 * extreme), draws.over("second_bow_waves"), np.nan),
    }
    bends, alike = draws.chance(0.6), draws.chance(0.3)
    factor = size((0.2, 10), (1e-4, 1e4))
    for end, clamped in {"bottom": ~can_brace, "top": supports == "fixed_fixed"}.items():
        factor = np.where(alike, factor, size((0.2, 10), (1e-4, 1e4)))
        kind = draws.random.choice(["spring", "factor", "clamp", "pin"], count, p=[0.25, 0.45, 0.15, 0.15])
        kind = np.where(sways & (kind == "pin") & (end == "bottom"), "factor", kind)
        clamped = clamped | (restrained & (kind == "clamp"))
        case[f"rotation_spring_{end}"] = np.where(kind == "spring", 3 * stiffness / length / factor, np.nan)
        case[f"g_factor_{end}"] = np.select([kind == "factor", kind == "clamp"], [factor, 0], np.nan)
        case[f"eccentricity_{end}"] = case[f"eccentricity_{end}"] * ~clamped * draws.chance(0.6)
        case[f"applied_moment_{end}"] = (
            moment * size((0.05, 0.5), (1e-3, 1), 0.3) * signs() * (bends & ~clamped)
        )
    lever = np.where(sways | (supports == "fixed_free"), 1, 0.25) * length
    line = 2 * moment / (lever * length) * size((0.05, 0.5), (1e-3, 1), 0.55) * signs(0.8) * bends
    point = moment / lever * size((0.05, 0.5), (1e-3, 1), 0.4) * signs(0.8) * bends
    order = draws.among(["axial last", "held", "together"])
    held = (order == "held") & (line != 0)
    squash, euler = case["yield_stress"] * rows.area.to_numpy(), stiffness / lever**2 / 2
    axial = size((0.05, 0.5), (1e-3, 1)) / (1 / squash + 1 / euler)
    in_units = draws.chance(0.5)
    return case | {
        "transverse_line_load": line,
        "transverse_point_load": point,
        "transverse_load_position": np.where(draws.chance(0.3), 0.5, draws.over("transverse_load_position")),
        "held_axial_load": np.where(held & in_units, axial * draws.chance(0.9), np.nan),
        "held_axial_ratio": np.where(held & ~in_units, axial / squash, np.nan),
        "reference_axial_load": np.where(order == "together", axial, np.nan),
        "load_factor_limit": np.where(draws.chance(0.15), size((1, 2), (0.01, 100)), np.nan),
    }


def materials(count: int, seed: int, *, extreme: bool = False) -> dict[str, Any]:
    """The members again, with every law, weld pattern and local buckling."""
    case = members(count, seed, extreme=extreme)
    draws = Draws("column", count, seed + 2_000_000)
    material = np.where(
        draws.chance(0.2),
        case["material"],
        draws.among(["two_stage", "quad_linear", "tabulated", "heated_steel"]),
    )
    # Two flanges with no web are a model for teaching, and are left to the extremes.
    case["section"] = np.where(
        (case["section"] == "two_flange") & ~np.bool_(extreme), "i_section", case["section"]
    )
    section, heated = case["section"], material == "heated_steel"
    weldable = np.isin(section, ["i_section", "box"]) & (material != "ramberg_osgood")
    welded = weldable & draws.chance(0.5)
    strength, strain = case["yield_stress"], case["yield_stress"] / case["elastic_modulus"]
    if extreme:
        # Most laws are defined only for the yield strains of metals.
        case["elastic_modulus"] = np.where(
            np.isin(material, _MATERIALS), case["elastic_modulus"], strength / np.minimum(strain, 0.006)
        )
        strain = strength / case["elastic_modulus"]
    knots = (
        np.cumsum(draws.random.uniform(0.2, 1, (count, 5)) * [1, 0.6, 1.5, 5, 30], axis=1) * strain[:, None]
    )
    slopes = draws.random.uniform(0, 1, (count, 5)) * [0, 0.8, 0.3, 0.05, 0.02] * (
        draws.random.random((count, 5)) > 0.1
    ) + [1, 0, 0, 0, 0]
    knots[:, -1] += 0.003
    stresses = np.cumsum(slopes * np.diff(knots, prepend=0), axis=1) * case["elastic_modulus"][:, None]
    checks_plates = np.isin(section, ["tube", "box", "i_section"]) & ~heated & draws.chance(0.5)
    return case | {
        "material": material,
        "steel_family": draws.over("steel_family"),
        "ultimate_stress": np.where(
            (material == "quad_linear") | draws.chance(0.5),
            strength * (draws.between(1.02, 3) if extreme else draws.between(1.15, 2)),
            np.nan,
        ),
        "one_percent_stress": np.where(draws.chance(0.3), strength * draws.between(1.05, 1.2), np.nan),
        "second_exponent": np.where(
            draws.chance(0.3), draws.over("second_exponent") if extreme else draws.between(2, 4), np.nan
        ),
        "stress_strain": np.array(
            [" ".join(map("{:.10g}:{:.10g}".format, *curve)) for curve in zip(knots, stresses, strict=True)]
        ),
        "temperature": draws.over("temperature") if extreme else draws.between(20, 700),
        "residual_pattern": np.where(
            welded, draws.among(["welded", "welded_stainless", "laser_welded"]), case["residual_pattern"]
        ),
        "weld_stress": np.where(draws.chance(0.3), draws.over("weld_stress"), np.nan),
        "corner_radius": case["corner_radius"] * ~welded,
        "box_inner_radius": np.where(welded, np.nan, case["box_inner_radius"]),
        "local_buckling": np.where(checks_plates, "csm", "none"),
        "local_buckling_stress": np.where(
            draws.chance(0.2), strength * draws.between(3, 100, log=True), np.nan
        ),
    }


def stainless(count: int, seed: int) -> dict[str, Any]:
    """Pinned stainless columns, each of its own steel: cold-formed boxes, tubes and welded I-sections."""
    draws = Draws("column", count, seed)
    case = _sections(draws, thinnest=0.025, thickest=0.09) | {
        "section": draws.among(["box", "tube", "i_section"])
    }
    family = draws.among(["austenitic", "duplex", "ferritic"])
    eccentricity = draws.between(0.1, 2, log=True) * _rough_radius(case) * draws.chance(0.3)
    return case | {
        "corner_radius": 2 * case["thickness"],
        "material": "two_stage",
        "steel_family": family,
        "elastic_modulus": 200_000,
        "yield_stress": np.where(family == "duplex", 530, 300) * draws.between(0.85, 1.3),
        "hardening_exponent": np.where(family == "ferritic", 14, 7) * draws.between(0.7, 1.3),
        "residual_pattern": np.where(case["section"] == "i_section", "welded_stainless", "none"),
        "relative_slenderness": draws.between(0.2, 2.5),
        "eccentricity_top": eccentricity,
        "eccentricity_bottom": eccentricity,
    }


def _sections(draws: Draws, thinnest: float, thickest: float) -> dict[str, Any]:
    """Walls and plates are between two shares of the smaller side."""
    section = np.where(draws.chance(0.25), "i_section", draws.among(_SECTIONS))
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
        "residual_pattern": np.where(takes_residual, draws.among(["none", "eccs", "lehigh"]), "none"),
        "eccentricity_top": top * (case["supports"] != "fixed_fixed"),
        "eccentricity_bottom": top * end_ratio * pinned,
        "brace_stiffness": two_waves * draws.between(0.03, 30, log=True) * braced,
        "brace_position": np.where(draws.chance(0.5), 0.5, draws.over("brace_position")),
        "second_bow": second_bow_ratio * length * braced,
    }
