"""The column's material: its law's constants and curve, its welds, and the buckling of its plates."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.materials import laws, measured
from study_lib.mechanics.numerics.records import records
from study_lib.modelling import Floats, Integers, Mask, Uncovered
from study_lib.models.column._section import given_or

_BLOCK = 256  # Keeps the working arrays of the curves in the processor's cache.
_PLATE = np.pi**2 / 10.92  # For a Poisson's ratio of 0.3.
_PLOTTED_SHARES = np.arange(1, 5) / 4


class Law(NamedTuple):
    cold_modulus: Floats
    cold_yield_stress: Floats
    """These two give the slendernesses and the ratios."""
    modulus: Floats
    yield_stress: Floats
    first_yield_stress: Floats
    """Where yield is taken to begin. Residual stresses are shares of it."""
    ultimate_stress: Floats
    ultimate_strain: Floats
    second_exponent: Floats


class Plates(NamedTuple):
    """NaN where local buckling is left out."""

    buckling_stress: Floats
    slenderness: Floats
    strain_limit: Floats


def law(bar: Any) -> Law:
    modulus, stress, nothing = bar.elastic_modulus, bar.yield_stress, np.broadcast_to(np.nan, bar.size)
    if (tabulated := bar.material == "tabulated").any():
        curves = [curve if isinstance(curve, measured.Measured) else None for curve in _measured(bar)]
        modulus = np.where(
            tabulated, bar.stress_strain.spread([c.modulus if c else np.nan for c in curves], np.nan), modulus
        )
        stress = np.where(
            tabulated,
            bar.stress_strain.spread([c.proof_stress if c else np.nan for c in curves], np.nan),
            stress,
        )
    found = Law(modulus, stress, modulus, stress, stress, nothing, nothing, nothing)
    if (bar.material == "heated_steel").any():
        strength, proportional, stiffness = laws.heat_factors(given_or(bar.temperature, 20.0))
        found = found._replace(
            modulus=stiffness * modulus,
            yield_stress=strength * stress,
            first_yield_stress=proportional * stress,
        )
    two_stage, quad_linear = bar.material == "two_stage", bar.material == "quad_linear"
    if not (two_stage | quad_linear).any():
        return found
    # Arrayago, Real and Gardner (2015); Gardner and Yun (2018) for carbon steel.
    ferritic, carbon, strain = bar.steel_family == "ferritic", bar.steel_family == "carbon", stress / modulus
    gain = np.select(
        [ferritic, carbon], [1 / (0.46 + 145 * strain), 1 + (130 / stress) ** 1.4], 1 / (0.2 + 185 * strain)
    )
    ultimate = given_or(bar.ultimate_stress, np.where(two_stage, stress * np.maximum(gain, 1.05), np.nan))
    reserve = 1 - stress / ultimate
    exponent = np.where(two_stage, 1 + np.where(carbon, 3.3, 2.8) * stress / ultimate, np.nan)
    return found._replace(
        ultimate_stress=ultimate,
        ultimate_strain=np.where(
            quad_linear, np.maximum(0.6 * reserve, 0.06), np.where(ferritic | carbon, 0.6, 1) * reserve
        ),
        second_exponent=given_or(bar.second_exponent, exponent),
    )


def _measured(bar: Any) -> Iterator[measured.Measured | str]:
    """For each text under `stress_strain`, its curve or what is wrong with it."""
    for text in bar.stress_strain.options:
        try:
            yield measured.parse(text)
        except ValueError as error:
            yield f"stress_strain: {error}"


def _second_point(bar: Any) -> tuple[Floats, Floats]:
    """The strain and stress through which the second stage of `two_stage` passes."""
    one_percent = bar.one_percent_stress
    strain = given_or(one_percent / bar.elastic_modulus + 0.01, bar.law.ultimate_strain)
    return strain, given_or(one_percent, bar.law.ultimate_stress)


def curves(bar: Any) -> tuple[NDArray[Any], Integers, Integers]:
    """The points of all laws that are curves, and each case's first and count. Like cases share them."""
    tables, first, count = (
        [records(laws.CurvePoint, 0)],
        np.zeros(bar.size, np.int64),
        np.zeros(bar.size, np.int64),
    )
    known, stored = bar.law, 0
    basic = (known.modulus, known.yield_stress)
    makers: dict[str, Any] = {
        "ramberg_osgood": lambda: (laws.ramberg_osgood, *basic, bar.hardening_exponent),
        "two_stage": lambda: (
            laws.two_stage,
            *basic,
            bar.hardening_exponent,
            known.second_exponent,
            *_second_point(bar),
            np.isnan(bar.one_percent_stress),
        ),
        "quad_linear": lambda: (laws.quad_linear, *basic, known.ultimate_stress, known.ultimate_strain),
        "heated_steel": lambda: (
            laws.heated_steel,
            known.modulus,
            known.first_yield_stress,
            known.yield_stress,
        ),
    }
    for material, maker in makers.items():
        if len(rows := np.flatnonzero(bar.material == material)):
            make, *columns = maker()
            constants = np.array([column[rows] for column in columns])
            new = np.r_[True, (constants[:, 1:] != constants[:, :-1]).any(axis=0)]
            distinct, size = constants[:, new], make(*constants[:, :1]).size
            table = np.empty((new.sum(), size), tables[0].dtype)
            for start in range(0, len(table), _BLOCK):
                table.view(float)[start : start + _BLOCK] = make(*distinct[:, start : start + _BLOCK]).view(
                    float
                )
            count[rows], first[rows] = size, stored + size * (np.cumsum(new) - 1)
            tables.append(table.ravel())
            stored += table.size
    if (tabulated := bar.material == "tabulated").any():
        given = [
            laws.straight_lines(*c[:2]) if isinstance(c, measured.Measured) else tables[0]
            for c in _measured(bar)
        ]
        sizes, codes = np.array([len(points) for points in given]), bar.stress_strain.codes[tabulated]
        count[tabulated], first[tabulated] = sizes[codes], stored + (np.cumsum(sizes) - sizes)[codes]
        tables += given
    return tables[1] if len(tables) == 2 else np.concatenate(tables), first, count


def plotted(bar: Any) -> tuple[Floats, Floats, Mask]:
    """Strain, stress and which points to keep: to the end of the law, and at least to the strain limit."""
    points, first, count = curves(bar)
    limit, modulus, stress = (
        np.asarray(column)[:, None] for column in (bar.strain_limit, bar.law.modulus, bar.law.yield_stress)
    )
    lines = laws.straight_lines(stress.T / modulus.T, stress.T)
    first, count = np.where(count, first, len(points) + np.arange(bar.size)), np.maximum(count, 1)
    numbers = np.arange(count.max())
    rows = np.r_[points, lines[:, 0]][first[:, None] + np.minimum(numbers, count[:, None] - 1)]
    start, end = rows[:, :-1, None], rows[:, 1:, None]
    # The solver's cubics, at a few places in each piece.
    width, share = end["strain"] - start["strain"], _PLOTTED_SHARES
    chord = (end["stress"] - start["stress"]) / width
    bulge = (1 - share) * (
        (1 - share) * np.minimum(start["slope_above"] - chord, 2 * (chord - end["slope_below"]))
        + share * (chord - end["slope_below"])
    )
    between = [
        np.reshape(values, (bar.size, -1))
        for values in (start["strain"] + share * width, start["stress"] + share * width * (chord + bulge))
    ]
    smooth = bar.material.among("ramberg_osgood", "two_stage", "heated_steel")[:, None, None]
    kept = ((width > 0) & (smooth | (share == 1))).reshape(bar.size, -1)
    endless = (bar.material == "ramberg_osgood") | ~np.isnan(bar.one_percent_stress)
    kept &= ~endless[:, None] | (np.c_[rows["strain"][:, 0], between[0]][:, :-1] < limit)
    last = rows[:, -1:]
    slope = (
        modulus
        * np.select([bar.material == "elastic", bar.material == "bilinear"], [1, bar.modulus_ratio], 0)[
            :, None
        ]
    )
    origin, always = np.zeros((bar.size, 1)), np.ones((bar.size, 2), bool)
    return (
        np.c_[origin, rows["strain"][:, 0], between[0], limit],
        np.c_[origin, rows["stress"][:, 0], between[1], last["stress"] + slope * (limit - last["strain"])],
        np.c_[always, kept, limit > last["strain"]],
    )


def is_welded(bar: Any) -> Mask:
    welded: Mask = bar.residual_pattern.among("welded", "welded_stainless", "laser_welded")
    return welded


def weld_stress(bar: Any) -> Floats:
    usual = bar.residual_pattern.pick({"welded": 1, "welded_stainless": 0.6, "laser_welded": 0.5})
    usual[(bar.residual_pattern == "welded_stainless") & (bar.steel_family == "austenitic")] = 0.8
    return given_or(bar.weld_stress, usual)


def plates(bar: Any, depth_ratio: Floats | float) -> Plates:
    """Of the section whose depth is a multiple of the bottom one's."""
    wanted = bar.local_buckling == "csm"
    if not wanted.any():
        return Plates(*[np.broadcast_to(np.nan, bar.size)] * 3)
    tube, modulus, depth = bar.section == "tube", bar.elastic_modulus, depth_ratio * bar.depth
    stress = np.select(
        [~wanted, ~np.isnan(bar.local_buckling_stress), tube, bar.section == "box"],
        [
            np.nan,
            bar.local_buckling_stress,
            modulus * _buckling_of_tube(depth_ratio * bar.diameter, bar.thickness),
            modulus * _buckling_of_box(depth, bar.width, bar.thickness),
        ],
        modulus * _buckling_of_i_section(depth, bar.width, bar.flange_thickness, bar.web_thickness),
    )
    slenderness, offset = (
        np.sqrt(bar.yield_stress / stress),
        laws.PROOF_STRAIN * (bar.material == "two_stage"),
    )
    limit = _csm_strain_limit(tube, slenderness, bar.yield_stress / modulus, offset, bar.hardening_exponent)
    return Plates(stress, slenderness, limit)


def impossible_materials(bar: Any) -> Uncovered:
    known = bar.law
    if (tabulated := bar.material == "tabulated").any():
        yield (
            tabulated & (bar.stress_strain.codes < 0),
            "stress_strain is missing; material tabulated needs it",
        )
        for code, curve in enumerate(_measured(bar)):
            if isinstance(curve, str):
                yield bar.stress_strain.codes == code, curve
    yield (
        known.cold_yield_stress / known.cold_modulus > 0.05,
        "yield_stress is above 0.05 of elastic_modulus; was the modulus typed in GPa instead of MPa?",
    )
    if (heated := bar.material == "heated_steel").any():
        yield heated & np.isnan(bar.temperature), "temperature is missing; material heated_steel needs it"
        room = laws.HOT_YIELD_STRAIN * known.modulus - known.first_yield_stress
        yield (
            heated & (room <= 2 * (known.yield_stress - known.first_yield_stress)),
            "yield_stress over elastic_modulus is too high for heated_steel at this temperature",
        )
    yield bar.ultimate_stress <= bar.yield_stress, "ultimate_stress must be above yield_stress"
    if (quad_linear := bar.material == "quad_linear").any():
        yield (
            quad_linear & np.isnan(bar.ultimate_stress),
            "ultimate_stress is missing; material quad_linear needs it",
        )
        yield (
            quad_linear
            & (
                bar.yield_stress / bar.elastic_modulus
                >= laws.hardening_strain(bar.yield_stress, bar.ultimate_stress)
            ),
            "yield_stress over elastic_modulus must be below the end of quad_linear's plateau",
        )
    if (two_stage := bar.material == "two_stage").any():
        yield bar.one_percent_stress <= bar.yield_stress, "one_percent_stress must be above yield_stress"
        constants = (bar.elastic_modulus, bar.yield_stress, bar.hardening_exponent)
        steep = two_stage & (laws.second_stage_strain(*constants, *_second_point(bar)) <= 0)
        unreachable = "cannot be reached from the slope at the proof stress; check it and hardening_exponent"
        yield (
            steep & np.isnan(bar.one_percent_stress),
            f"ultimate_stress, at its ultimate strain, {unreachable}",
        )
        yield steep, f"one_percent_stress {unreachable}"
    yield from _impossible_residual_stress(bar)
    if (wanted := bar.local_buckling == "csm").any():
        yield (
            wanted & heated,
            "local_buckling must be none for heated_steel; the strain limits do not hold in fire",
        )
        yield (
            wanted & ~bar.section.among("tube", "box", "i_section"),
            "local_buckling must be none for a tee, channel or mono_i",
        )
        slenderness = np.maximum(bar.plates.slenderness, plates(bar, bar.top_depth_ratio).slenderness)
        yield (
            slenderness > np.where(bar.section == "tube", 0.6, 1.6),
            "too slender for local_buckling csm: local_slenderness is above 1.6, or 0.6 for a tube",
        )


def _impossible_residual_stress(bar: Any) -> Uncovered:
    rolled, welded, box = bar.residual_pattern.among("eccs", "lehigh"), is_welded(bar), bar.section == "box"
    other = bar.section != "i_section"
    yield rolled & other, "residual_pattern eccs or lehigh needs section i_section"
    yield (
        (rolled | welded) & (bar.material == "ramberg_osgood"),
        "residual_pattern must be none for ramberg_osgood",
    )
    if welded.any():
        yield welded & other & ~box, "a welded residual_pattern needs section i_section or box"
        yield (
            welded & box & ((bar.corner_radius > 0) | (bar.box_inner_radius > 0)),
            "a welded residual_pattern needs sharp corners: corner_radius and box_inner_radius of 0",
        )


def _buckling_of_tube(diameter: Floats, thickness: Floats) -> Floats:
    """The elastic stress over E, in uniform compression. Fillets and radii are left out."""
    return 2 * thickness / (diameter * 2.73**0.5)


def _buckling_of_box(depth: Floats, width: Floats, thickness: Floats) -> Floats:
    """The narrower walls restrain the wider ones."""
    wide: Floats = np.maximum(depth, width) - thickness
    narrow: Floats = np.minimum(depth, width) - thickness
    return _PLATE * (thickness / wide) ** 2 * (4 + 1.5741 * (1 - (narrow / wide) ** 2))


def _buckling_of_i_section(
    depth: Floats, width: Floats, flange_thickness: Floats, web_thickness: Floats
) -> Floats:
    """Between the plates with hinged and with clamped edges, after Gardner, Fieber and Macorini (2019)."""
    flange, web = (
        _PLATE * (2 * flange_thickness / width) ** 2,
        _PLATE * (web_thickness / (depth - flange_thickness)) ** 2,
    )
    hinged, clamped = np.minimum(0.43 * flange, 4 * web), np.minimum(1.25 * flange, 6.97 * web)
    ratio, thicker = 0.43 * flange / (4 * web), flange_thickness / web_thickness
    flange_first = np.maximum(0.15 * ratio * thicker, (0.4 - 0.25 * ratio) / thicker)
    restraint = np.where(ratio < 1, flange_first, (0.45 - 0.3 / ratio**2) * thicker)
    stress: Floats = hinged + np.minimum(restraint, 1) * (clamped - hinged)
    return stress


def _csm_strain_limit(
    tube: Mask, slenderness: Floats, yield_strain: Floats, offset: Floats, exponent: Floats
) -> Floats:
    """`offset` is a rounded curve's plastic strain at its proof stress."""
    stocky = np.where(tube, 0.00444, 0.25) / slenderness ** np.where(tube, 4.5, 3.6)
    power = slenderness ** np.where(tube, 0.342, 1.05)
    effective = (1 - np.where(tube, 0.224, 0.222) / power) / power
    return np.where(
        slenderness <= np.where(tube, 0.3, 0.68),
        np.minimum(stocky * yield_strain + offset, 15 * yield_strain),
        effective * yield_strain + offset * np.abs(effective) ** exponent,
    )
