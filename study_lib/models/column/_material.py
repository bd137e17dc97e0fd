"""The column's material: its law's constants and curve, its welds, and the buckling of its plates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from study_lib.mechanics.materials import laws, measured
from study_lib.mechanics.numerics.records import Records, records
from study_lib.modelling import Floats, Integers, Mask, Uncovered
from study_lib.models.column._section import given_or

_BLOCK = 256  # Keeps the working arrays of the curves in the processor's cache.
_PLATE = np.pi**2 / 10.92  # For a Poisson's ratio of 0.3.
_PLOTTED_SHARES = np.arange(1, 5) / 4


class Law:
    """The constants of each case's law; NaN where it has no such constant.

    The cold values give the slendernesses and the ratios. Residual stresses are shares of
    `first_yield_stress`, where yield is taken to begin.
    """

    def __init__(self, bar: Any) -> None:
        modulus, stress = bar.elastic_modulus, bar.yield_stress
        if (tabulated := bar.material == "tabulated").any():
            modulus = np.where(tabulated, _of_measured(bar, "modulus"), modulus)
            stress = np.where(tabulated, _of_measured(bar, "proof_stress"), stress)
        self.cold_modulus = self.modulus = modulus
        self.cold_yield_stress = self.yield_stress = self.first_yield_stress = stress
        if (bar.material == "heated_steel").any():
            strength, proportional, stiffness = laws.heat_factors(given_or(bar.temperature, 20.0))
            self.modulus = stiffness * modulus
            self.yield_stress, self.first_yield_stress = strength * stress, proportional * stress
        self.ultimate_stress, self.ultimate_strain, self.second_exponent = _hardening(bar, modulus, stress)


def _hardening(bar: Any, modulus: Floats, stress: Floats) -> tuple[Floats, ...]:
    """The ultimate stress, its strain and the second exponent, estimated where they are not given."""
    two_stage, quad_linear = bar.material == "two_stage", bar.material == "quad_linear"
    if not (two_stage | quad_linear).any():
        return (np.broadcast_to(np.nan, bar.size),) * 3
    # Arrayago, Real and Gardner (2015); Gardner and Yun (2018) for carbon steel.
    ferritic, carbon, strain = bar.steel_family == "ferritic", bar.steel_family == "carbon", stress / modulus
    gains = [1 / (0.46 + 145 * strain), 1 + (130 / stress) ** 1.4]
    gain = np.select([ferritic, carbon], gains, 1 / (0.2 + 185 * strain))
    ultimate = given_or(bar.ultimate_stress, np.where(two_stage, stress * np.maximum(gain, 1.05), np.nan))
    ductility = np.where(quad_linear | ferritic | carbon, 0.6, 1) * (1 - stress / ultimate)
    ultimate_strain = np.where(quad_linear, np.maximum(ductility, 0.06), ductility)
    exponent = np.where(two_stage, 1 + np.where(carbon, 3.3, 2.8) * stress / ultimate, np.nan)
    return ultimate, ultimate_strain, given_or(bar.second_exponent, exponent)


def _measured(bar: Any) -> Iterator[measured.Measured | str]:
    """For each text under `stress_strain`, its curve or what is wrong with it."""
    for text in bar.stress_strain.options:
        try:
            yield measured.parse(text)
        except ValueError as error:
            yield f"stress_strain: {error}"


def _of_measured(bar: Any, name: str) -> Floats:
    return bar.stress_strain.spread([getattr(curve, name, np.nan) for curve in _measured(bar)], np.nan)


def _second_point(bar: Any) -> tuple[Floats, Floats]:
    """The strain and stress through which the second stage of `two_stage` passes."""
    one_percent = bar.one_percent_stress
    strain = given_or(one_percent / bar.elastic_modulus + 0.01, bar.law.ultimate_strain)
    return strain, given_or(one_percent, bar.law.ultimate_stress)


def curves(bar: Any) -> tuple[Records, Integers, Integers]:
    """The points of all laws that are curves, and each case's first and count. Like cases share them."""
    law, nothing, zeros = bar.law, records(laws.CurvePoint, 0), np.broadcast_to(0, bar.size)
    if bar.material.among("elastic", "bilinear").all():
        return nothing, zeros, zeros
    first_stage = (law.modulus, law.yield_stress, bar.hardening_exponent)
    second_stage = (law.second_exponent, *_second_point(bar), np.isnan(bar.one_percent_stress))
    quad_linear = (law.modulus, law.yield_stress, law.ultimate_stress, law.ultimate_strain)
    makers: dict[str, tuple[Any, ...]] = {
        "ramberg_osgood": (laws.ramberg_osgood, *first_stage),
        "two_stage": (laws.two_stage, *first_stage, *second_stage),
        "quad_linear": (laws.quad_linear, *quad_linear),
        "heated_steel": (laws.heated_steel, law.modulus, law.first_yield_stress, law.yield_stress),
    }
    tables: list[Records] = []
    first, count = zeros.copy(), zeros.copy()
    for material, (make, *columns) in makers.items():
        if len(rows := np.flatnonzero(bar.material == material)):
            constants = np.array([column[rows] for column in columns])
            new = np.r_[True, (constants[:, 1:] != constants[:, :-1]).any(axis=0)]
            distinct, size = constants[:, new], make(*constants[:, :1]).size
            table = np.empty((new.sum(), size), nothing.dtype)
            for start in range(0, len(table), _BLOCK):
                block = slice(start, start + _BLOCK)
                table.view(float)[block] = make(*distinct[:, block]).view(float)
            count[rows], first[rows] = size, sum(map(len, tables)) + size * (np.cumsum(new) - 1)
            tables.append(table.ravel())
    if (tabulated := bar.material == "tabulated").any():
        given = [nothing if isinstance(c, str) else laws.straight_lines(*c[:2]) for c in _measured(bar)]
        sizes, codes = np.array([len(points) for points in given]), bar.stress_strain.codes[tabulated]
        starts = sum(map(len, tables)) + np.cumsum(sizes) - sizes
        count[tabulated], first[tabulated] = sizes[codes], starts[codes]
        tables += given
    return tables[0] if len(tables) == 1 else np.concatenate(tables), first, count


def plotted(bar: Any) -> tuple[Floats, Floats, Mask]:
    """Strain, stress and which points to keep: to the end of the law, and at least to the strain limit."""
    points, first, count = curves(bar)
    law, limit = bar.law, bar.strain_limit[:, None]
    # A law that is no curve has one point, at yield.
    at_yield = laws.straight_lines((law.yield_stress / law.modulus)[None], law.yield_stress[None])[:, 0]
    first, count = np.where(count, first, len(points) + np.arange(bar.size)), np.maximum(count, 1)
    rows = np.r_[points, at_yield][first[:, None] + np.minimum(np.arange(count.max()), count[:, None] - 1)]
    start, end, last = rows[:, :-1, None], rows[:, 1:, None], rows[:, -1:]
    # The solver's cubics, at a few places in each piece.
    width, share = end["strain"] - start["strain"], _PLOTTED_SHARES
    chord = (end["stress"] - start["stress"]) / width
    end_bulge = chord - end["slope_below"]
    start_bulge = np.minimum(start["slope_above"] - chord, 2 * end_bulge)
    secant = chord + (1 - share) * ((1 - share) * start_bulge + share * end_bulge)
    strain = np.c_[rows["strain"][:, 0], (start["strain"] + share * width).reshape(bar.size, -1)]
    stress = np.c_[rows["stress"][:, 0], (start["stress"] + share * width * secant).reshape(bar.size, -1)]
    smooth = bar.material.among("ramberg_osgood", "two_stage", "heated_steel")[:, None, None]
    kept = ((width > 0) & (smooth | (share == 1))).reshape(bar.size, -1)
    endless = (bar.material == "ramberg_osgood") | ~np.isnan(bar.one_percent_stress)
    kept &= ~endless[:, None] | (strain[:, :-1] < limit)
    hardening = np.select([bar.material == "elastic", bar.material == "bilinear"], [1, bar.modulus_ratio], 0)
    at_limit = last["stress"] + (law.modulus * hardening)[:, None] * (limit - last["strain"])
    origin, always = np.zeros(bar.size), np.ones((bar.size, 2), bool)
    keep = np.c_[always, kept, limit > last["strain"]]
    return np.c_[origin, strain, limit], np.c_[origin, stress, at_limit], keep


def is_welded(bar: Any) -> Mask:
    return bar.residual_pattern.among("welded", "welded_stainless", "laser_welded")


def weld_stress(bar: Any) -> Floats:
    usual = bar.residual_pattern.pick({"welded": 1, "welded_stainless": 0.6, "laser_welded": 0.5})
    usual[(bar.residual_pattern == "welded_stainless") & (bar.steel_family == "austenitic")] = 0.8
    return given_or(bar.weld_stress, usual)


class Plates:
    """Local buckling where the depth is a multiple of the bottom section's; NaN where it is left out."""

    def __init__(self, bar: Any, depth_ratio: Floats | float) -> None:
        self.buckling_stress = self.slenderness = self.strain_limit = np.broadcast_to(np.nan, bar.size)
        if (wanted := bar.local_buckling == "csm").any():
            stress = given_or(bar.local_buckling_stress, _buckling_stress(bar, depth_ratio))
            self.buckling_stress = np.where(wanted, stress, np.nan)
            self.slenderness = np.sqrt(bar.yield_stress / self.buckling_stress)
            self.strain_limit = _csm_strain_limit(bar, self.slenderness)


def impossible_materials(bar: Any) -> Uncovered:
    law = bar.law
    if (tabulated := bar.material == "tabulated").any():
        codes = bar.stress_strain.codes
        yield tabulated & (codes < 0), "stress_strain is missing; material tabulated needs it"
        for code, curve in enumerate(_measured(bar)):
            if isinstance(curve, str):
                yield codes == code, curve
    strain = law.cold_yield_stress / law.cold_modulus
    yield (
        strain > 0.05,
        "yield_stress is above 0.05 of elastic_modulus; was the modulus typed in GPa instead of MPa?",
    )
    if (heated := bar.material == "heated_steel").any():
        yield heated & np.isnan(bar.temperature), "temperature is missing; material heated_steel needs it"
        room = laws.HOT_YIELD_STRAIN * law.modulus - law.first_yield_stress
        no_ellipse = heated & (room <= 2 * (law.yield_stress - law.first_yield_stress))
        yield no_ellipse, "yield_stress over elastic_modulus is too high for heated_steel at this temperature"
    yield bar.ultimate_stress <= bar.yield_stress, "ultimate_stress must be above yield_stress"
    if (quad_linear := bar.material == "quad_linear").any():
        missing = np.isnan(bar.ultimate_stress)
        yield quad_linear & missing, "ultimate_stress is missing; material quad_linear needs it"
        no_plateau = quad_linear & (strain >= laws.hardening_strain(bar.yield_stress, bar.ultimate_stress))
        yield no_plateau, "yield_stress over elastic_modulus must be below the end of quad_linear's plateau"
    if (two_stage := bar.material == "two_stage").any():
        yield bar.one_percent_stress <= bar.yield_stress, "one_percent_stress must be above yield_stress"
        constants = (bar.elastic_modulus, bar.yield_stress, bar.hardening_exponent)
        steep = two_stage & (laws.second_stage_strain(*constants, *_second_point(bar)) <= 0)
        unreachable = "cannot be reached from the slope at the proof stress; check it and hardening_exponent"
        yield steep & ~np.isnan(bar.one_percent_stress), f"one_percent_stress {unreachable}"
        yield steep, f"ultimate_stress, at its ultimate strain, {unreachable}"
    yield from _impossible_residual_stress(bar)
    if (csm := bar.local_buckling == "csm").any():
        yield (
            csm & heated,
            "local_buckling must be none for heated_steel; the strain limits do not hold in fire",
        )
        covered = bar.section.among("tube", "box", "i_section")
        yield csm & ~covered, "local_buckling must be none for a tee, channel or mono_i"
        slenderness = np.maximum(bar.plates.slenderness, Plates(bar, bar.top_depth_ratio).slenderness)
        slender = slenderness > np.where(bar.section == "tube", 0.6, 1.6)
        yield slender, "too slender for local_buckling csm: local_slenderness is above 1.6, or 0.6 for a tube"


def _impossible_residual_stress(bar: Any) -> Uncovered:
    rolled, welded, box = bar.residual_pattern.among("eccs", "lehigh"), is_welded(bar), bar.section == "box"
    other, no_elastic_range = bar.section != "i_section", bar.material == "ramberg_osgood"
    yield rolled & other, "residual_pattern eccs or lehigh needs section i_section"
    yield (rolled | welded) & no_elastic_range, "residual_pattern must be none for ramberg_osgood"
    if welded.any():
        yield welded & other & ~box, "a welded residual_pattern needs section i_section or box"
        yield (
            welded & box & ((bar.corner_radius > 0) | (bar.box_inner_radius > 0)),
            "a welded residual_pattern needs sharp corners: corner_radius and box_inner_radius of 0",
        )


def _buckling_stress(bar: Any, depth_ratio: Floats | float) -> Floats:
    """Elastic, in uniform compression. Fillets and radii are left out."""
    depth, wall = depth_ratio * bar.depth, bar.thickness
    of_tube = 2 * wall / (depth_ratio * bar.diameter * 2.73**0.5)
    # A box's narrower walls restrain the wider ones.
    wide, narrow = np.maximum(depth, bar.width) - wall, np.minimum(depth, bar.width) - wall
    of_box = _PLATE * (wall / wide) ** 2 * (4 + 1.5741 * (1 - (narrow / wide) ** 2))
    kinds = [bar.section == "tube", bar.section == "box"]
    return bar.elastic_modulus * np.select(kinds, [of_tube, of_box], _buckling_of_i_section(bar, depth))


def _buckling_of_i_section(bar: Any, depth: Floats) -> Floats:
    """Between the plates with hinged and with clamped edges, after Gardner, Fieber and Macorini (2019)."""
    flange = _PLATE * (2 * bar.flange_thickness / bar.width) ** 2
    web = _PLATE * (bar.web_thickness / (depth - bar.flange_thickness)) ** 2
    hinged, clamped = np.minimum(0.43 * flange, 4 * web), np.minimum(1.25 * flange, 6.97 * web)
    ratio, thicker = 0.43 * flange / (4 * web), bar.flange_thickness / bar.web_thickness
    flange_first = np.maximum(0.15 * ratio * thicker, (0.4 - 0.25 * ratio) / thicker)
    restraint = np.where(ratio < 1, flange_first, (0.45 - 0.3 / ratio**2) * thicker)
    return hinged + np.minimum(restraint, 1) * (clamped - hinged)


def _csm_strain_limit(bar: Any, slenderness: Floats) -> Floats:
    tube, yield_strain = bar.section == "tube", bar.yield_stress / bar.elastic_modulus
    offset = laws.PROOF_STRAIN * (bar.material == "two_stage")  # The plastic strain at the proof stress.
    stocky = np.where(tube, 0.00444, 0.25) / slenderness ** np.where(tube, 4.5, 3.6)
    power = slenderness ** np.where(tube, 0.342, 1.05)
    effective = (1 - np.where(tube, 0.224, 0.222) / power) / power
    return np.where(
        slenderness <= np.where(tube, 0.3, 0.68),
        np.minimum(stocky * yield_strain + offset, 15 * yield_strain),
        effective * yield_strain + offset * np.abs(effective) ** bar.hardening_exponent,
    )
