"""Closed forms: the bow, the critical load, first yield, and the peak of a perfect column."""

import math

from study_lib.mechanics.column import data
from study_lib.mechanics.column.data import Bar, Plate
from study_lib.mechanics.column.states import POINTS_BEFORE_YIELD, record_point
from study_lib.mechanics.materials.fibre import perfectly_plastic, with_hardening
from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.numerics.roots import find_root

# The first mode of a bar with one clamp: the least root of tan(u) = u, and the top of its shape.
_CLAMPED_WAVE = 4.493409457909064
_CLAMPED_SINE = math.sin(_CLAMPED_WAVE)
_CLAMPED_TOP = 1.364922

# Dividing by the distance to the critical load is safe up to here.
_NEARLY = 1 - 1e-10


@lean
def initial_deflection(bar: Bar, position: float) -> float:
    if bar.supports == data.FIXED_PINNED:
        down = 1 - position
        return bar.bow * (math.sin(_CLAMPED_WAVE * down) - down * _CLAMPED_SINE) / _CLAMPED_TOP
    one_wave = bar.bow * math.sin(math.pi * position)
    return one_wave + bar.second_bow * math.sin(2 * math.pi * position) if bar.second_bow else one_wave


@lean
def critical_load(bar: Bar, bending_stiffness: float) -> float:
    """The buckling load of the straight bar, at a share of its elastic bending stiffness."""
    euler_load = bar.euler_load * bending_stiffness
    if bar.supports == data.FIXED_PINNED:
        return euler_load * (_CLAMPED_WAVE / math.pi) ** 2
    if bar.brace_stiffness == 0 or euler_load == 0:
        return euler_load
    brace = (bar.brace_position, euler_load / bar.brace_stiffness)
    ratio = find_root(_brace_shortfall, brace, 1.0, 4 * _NEARLY, 1e-14)
    # There is no root if the brace is so stiff that the bar buckles in two waves about it.
    return euler_load * (4.0 if math.isnan(ratio) else ratio)


@lean
def _brace_shortfall(load_ratio: float, brace: tuple[float, float]) -> float:
    """Negative while the brace holds the straight bar, between one and four times the Euler load."""
    below, flexibility = brace
    above, wave = 1 - below, math.pi * math.sqrt(load_ratio)
    sway = math.sin(wave * below) * math.sin(wave * above) / wave
    return (below * above - load_ratio * flexibility) * math.sin(wave) - sway


@lean
def first_yield_load(bar: Bar) -> float:
    """NaN if the bar buckles first. The compressed edge always yields before any other point."""
    strength, critical = 1 - bar.section.tip_compression, bar.critical_load
    if bar.eccentricity_bottom or bar.eccentricity_top or bar.second_bow or bar.brace_stiffness:
        highest = min(strength, _NEARLY * critical)
        tolerance = 1e-9 * highest / (1 + abs(bar.eccentricity_bottom) + abs(bar.eccentricity_top))
        return find_root(_excess_stress, bar, 0.0, highest, tolerance)
    if bar.bow == 0:
        return strength if strength <= critical else math.nan
    # Perry and Robertson's quadratic.
    lever = bar.bow / _CLAMPED_TOP if bar.supports == data.FIXED_PINNED else bar.bow
    amplified = critical * lever * bar.section.extreme_fibre
    root = math.sqrt((strength - critical) ** 2 + amplified * (2 * (strength + critical) + amplified))
    return 2 * strength * critical / (strength + critical + amplified + root)


@lean
def _excess_stress(load: float, bar: Bar) -> float:
    """Stress less the yield stress, times a factor that takes out the pole at the critical load."""
    lever = _greatest_lever(bar, load) if load > 0 else 0.0
    excess = load * (1 + lever * bar.section.extreme_fibre) - (1 - bar.section.tip_compression)
    return excess * (1 - load / bar.critical_load)


@lean
def _greatest_lever(bar: Bar, load: float) -> float:
    """The greatest moment over the load."""
    ratio = load / bar.euler_load
    if abs(ratio - 1) < 1e-5 and bar.brace_stiffness > 0:
        ratio = 1 - 1e-5  # Terms that cancel in a braced bar are each infinite at the Euler load.
    wave = math.pi * math.sqrt(ratio)
    if bar.supports == data.FIXED_PINNED:
        sine, cosine = math.sin(wave), math.cos(wave)
        clamp = (wave * sine - 2 * math.sin(wave / 2) ** 2) / (wave * cosine - sine)
        bow = bar.bow / (_CLAMPED_TOP * (1 - load / bar.critical_load))
        ends = (wave, bar.eccentricity_top * clamp, bar.eccentricity_top)
        return _greatest_sum(ends, (_CLAMPED_WAVE, bow, 0.0), 1.0)
    return _greatest_pinned_lever(bar, ratio, wave)


@lean
def _greatest_pinned_lever(bar: Bar, ratio: float, wave: float) -> float:
    bottom, top = bar.eccentricity_bottom, bar.eccentricity_top
    half_sine, half_cosine = math.sin(wave / 2), math.cos(wave / 2)
    bow, second_bow = bar.bow / (1 - ratio), bar.second_bow / (1 - ratio / 4)
    # Equal and opposite eccentricities are kept apart, as each pair has a pole that the other has not.
    equal, opposite = (top + bottom) / (2 * half_cosine), (top - bottom) / (2 * half_sine)
    if bar.brace_stiffness == 0 and bar.symmetry == data.SYMMETRIC and top >= 0:
        return bow + equal
    from_bottom = equal * half_sine + opposite * half_cosine
    if bar.brace_stiffness == 0:
        return _greatest_sum((wave, from_bottom, bottom), (math.pi, bow, second_bow), 1.0)
    from_top = equal * half_sine - opposite * half_cosine
    below, above = bar.brace_position, 1 - bar.brace_position
    sine_below, sine_above = math.sin(wave * below), math.sin(wave * above)
    spread = 1 / (2 * wave * half_sine * half_cosine)
    unbraced = (
        ratio * (bow * math.sin(math.pi * below) + second_bow / 4 * math.sin(2 * math.pi * below))
        + from_bottom * sine_below
        + bottom * math.cos(wave * below)
        - (bottom * above + top * below)
    )
    flexibility = ratio * bar.euler_load / bar.brace_stiffness
    push = spread * unbraced / (flexibility + sine_below * sine_above * spread - below * above)
    lower = (wave, from_bottom - push * sine_above, bottom)
    upper = (wave, from_top - push * sine_below, top)
    return max(
        _greatest_sum(lower, (math.pi, bow, second_bow), below),
        _greatest_sum(upper, (math.pi, bow, -second_bow), above),
    )


@lean
def _greatest_sum(ends: tuple[float, float, float], bows: tuple[float, float, float], span: float) -> float:
    """The greatest size of a sin(k x) + b cos(k x) + c sin(m x) + d sin(2 m x), for x from 0 to `span`.

    `ends` is (k, a, b) and `bows` is (m, c, d). Samples come by rotation, and tops by a parabola.
    """
    samples = 16
    end_turn = complex(math.cos(ends[0] * span / samples), math.sin(ends[0] * span / samples))
    bow_turn = complex(math.cos(bows[0] * span / samples), math.sin(bows[0] * span / samples))
    end_wave, bow_wave = complex(ends[2], -ends[1]) * end_turn.conjugate(), bow_turn.conjugate()
    greatest = before = middle = 0.0
    for i in range(-1, samples + 2):
        after = end_wave.real + bow_wave.imag * (bows[1] + 2 * bows[2] * bow_wave.real)
        if i > 0:
            greatest = max(greatest, abs(middle))
            rise, bend = after - before, 2 * middle - before - after
            outside = (i == 1 and rise * bend < 0) or (i > samples and rise * bend > 0)
            if abs(rise) < 2 * abs(bend) and not outside:
                greatest = max(greatest, abs(middle + rise**2 / (8 * bend)))
        before, middle = middle, after
        end_wave, bow_wave = end_wave * end_turn, bow_wave * bow_turn
    return greatest


@lean
def is_perfect(bar: Bar) -> bool:
    return not (bar.bow or bar.second_bow or bar.eccentricity_bottom or bar.eccentricity_top)


@lean
def squeeze_straight(bar: Bar) -> tuple[float, int]:
    """The peak load, and the event that sets it."""
    low, high, event = 0.0, bar.strain_limit, data.STRAIN_LIMIT
    while high - low > 1e-14 * high:
        middle = (low + high) / 2
        load, strain, stiffness = _straight(bar, middle)
        if strain > bar.strain_limit:
            high, event = middle, data.STRAIN_LIMIT
        elif load >= critical_load(bar, stiffness):
            high, event = middle, data.BIFURCATION
        else:
            low = middle
    if bar.wants_path:
        bar.path_length = 0
        for point in range(2 * POINTS_BEFORE_YIELD + 1):
            load, strain, _ = _straight(bar, low * (point / (2 * POINTS_BEFORE_YIELD)))
            record_point(bar, 0.0, load, strain)
    return _straight(bar, low)[0], event


@lean
def _straight(bar: Bar, progress: float) -> tuple[float, float, float]:
    """Load, strain and bending stiffness. `progress` is the stress for Ramberg-Osgood, or else the strain."""
    material, section = bar.material, bar.section
    if material.kind == data.ELASTIC:
        return progress, progress, 1.0
    if material.kind == data.RAMBERG_OSGOOD:
        plastic = material.proof_strain * progress**material.exponent
        return progress, progress + plastic, progress / (progress + material.exponent * plastic)
    load, stiffness = perfectly_plastic(progress, 1.0)
    if section.tip_compression > 0:
        flange, web = _squeeze_plate(section.flange, progress), _squeeze_plate(section.web, progress)
        load, stiffness = 2 * (flange[0] + web[0]), 2 * (flange[1] + web[1])
    ratio = material.modulus_ratio
    return with_hardening(load, progress, ratio), progress, with_hardening(stiffness, 1.0, ratio)


@lean
def _squeeze_plate(plate: Plate, strain: float) -> tuple[float, float]:
    """The force in a perfectly plastic plate, and the second moment of its elastic core."""
    least = strain + min(plate.first_stress, plate.last_stress)
    rise = abs(plate.last_stress - plate.first_stress)
    core = 0.0 if least >= 1 else 1.0 if least + rise <= 1 else (1 - least) / rise
    inner, outer = plate.inner_level, plate.outer_level
    if not plate.across and plate.first_stress < plate.last_stress:
        outer = inner + core * (outer - inner)
    elif not plate.across:
        inner = outer - core * (outer - inner)
    stress = core * (least + core * rise / 2) + 1 - core
    return plate.area * stress, plate.area * core * (inner**2 + inner * outer + outer**2) / 3
