"""Stress in one fibre, for compiled code. Stresses and strains are scaled so that the elastic slope is 1.

A bilinear material with kinematic hardening is two materials side by side: a share `modulus_ratio`
that stays elastic, and the rest perfectly plastic. Only the second has a history.
"""

from study_lib.mechanics.numerics.compiled import inlined


@inlined
def perfectly_plastic(trial: float, yield_stress: float) -> tuple[float, float]:
    """Stress and slope, where `trial` is the last stress plus the strain added since."""
    return min(max(trial, -yield_stress), yield_stress), 1.0 if abs(trial) < yield_stress else 0.0


@inlined
def with_hardening(plastic: float, elastic: float, modulus_ratio: float) -> float:
    """A bilinear material's stress, slope or any sum of them, from those of its two parts."""
    return plastic + modulus_ratio * (elastic - plastic)
