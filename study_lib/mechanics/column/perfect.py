"""A column with no bow and no eccentricity: it stays straight up to its tangent-modulus load."""

from study_lib.mechanics.column.data import (
    BIFURCATION,
    ELASTIC,
    RAMBERG_OSGOOD,
    STRAIN_LIMIT,
    Bar,
    Plate,
)
from study_lib.mechanics.column.elastic import critical_load
from study_lib.mechanics.column.recording import POINTS_BEFORE_YIELD, record_point
from study_lib.mechanics.materials.fibre import perfectly_plastic, with_hardening
from study_lib.mechanics.numerics.compiled import lean


@lean
def is_perfect(bar: Bar) -> bool:
    return not (bar.bow or bar.second_bow or bar.eccentricity_bottom or bar.eccentricity_top)


@lean
def squeeze_straight(bar: Bar) -> tuple[float, int]:
    """The peak load, and the event that sets it."""
    low, high, event = 0.0, bar.strain_limit, STRAIN_LIMIT
    while high - low > 1e-14 * high:
        middle = (low + high) / 2
        load, strain, stiffness = _straight(bar, middle)
        if strain > bar.strain_limit:
            high, event = middle, STRAIN_LIMIT
        elif load >= critical_load(bar, stiffness):
            high, event = middle, BIFURCATION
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
    if material.kind == ELASTIC:
        return progress, progress, 1.0
    if material.kind == RAMBERG_OSGOOD:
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
