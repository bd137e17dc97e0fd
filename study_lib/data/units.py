"""Numbers with units, as people type them. The base units are N, mm, MPa, h and deg."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data.columns import Floats

ANY_UNIT = "*"
"""The unit of an own model's input: whatever is given goes to the base units."""

_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_QUANTITY = re.compile(rf"([+-]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?(\s*)(.*)", re.DOTALL)
_FACTOR = re.compile(r"\s*([*/]?)\s*([^\W\d]+|[%‰°])(?:\s*\^\s*([+-]?[1-9])|([2-9]))?(?![0-9])")
_TYPOGRAPHY = str.maketrans({"−": "-", "·": "*", "⋅": "*", "²": "^2", "³": "^3", "⁴": "^4"})
_LONGEST_TEXT = 200


class QuantityError(ValueError):
    pass


class _Unit(NamedTuple):
    size: float
    """In base units."""
    powers: frozenset[tuple[str, float]]


def _unit(size: float, **powers: float) -> _Unit:
    return _Unit(size, frozenset((base, power) for base, power in powers.items() if power))


_BASE = {name: _unit(1, **{name: 1}) for name in ("N", "mm", "h", "deg")} | {"MPa": _unit(1, N=1, mm=-2)}
_USUAL = ("%", "‰", "mm", "cm", "m", "in", "ft", "N", "kN", "MN", "lbf", "kip", "Nmm", "Nm", "kNm", "Pa",
          "kPa", "MPa", "GPa", "psi", "ksi", "s", "min", "h", "day", "year", "deg", "°", "rad")  # fmt: skip
_USUAL_IN_LOWER_CASE = {name.lower() for name in _USUAL}
_MOMENTS = {"Nmm": "N mm", "Nm": "N m", "kNm": "kN m"}
# Pint's differ in the last digit, which would change the `case_id` of a tenth of the cases that use them.
_EXACT_SIZES = {"ft": 304.8, "lbf": 4.4482216152605, "kip": 4448.2216152605}
_EXACT_SIZES |= {"psi": 0.006894757293168361, "ksi": 6.894757293168361}


def has_usual_unit(text: str) -> bool:
    """Whether the text is plainly meant as a quantity, even a mistyped one such as `1,5 m` or `5 KN`."""
    match = re.match(r"[-+−.]?[0-9][-+0-9.,/eE]*\s+([^\W\d]+|%)", text)
    return bool(match and (match[1] in _USUAL or (match[1][1:] and match[1].lower() in _USUAL_IN_LOWER_CASE)))


def parse_quantity(text: str, unit: str) -> float:
    """The value in `unit`, which a bare number is taken to have."""
    number, given, _ = _split(text)
    return _converted(number, conversion_factor(given, unit), text) if given else number


def parse_free_quantity(text: str) -> tuple[float, str]:
    """The value in base units, and that unit, for a place that could hold a label as well.

    Only a usual unit may touch its number: `304L` is a steel, not a volume.
    """
    number, given, spaced = _split(text)
    if not given:
        return number, ""
    if not spaced and not all(name in _USUAL for name, _ in _factors(given)):
        raise QuantityError(f"{quoted(text)} is not a number; put a space before its unit")
    return _converted(number, _parse_unit(given).size, text), base_unit(given)


def conversion_factor(from_unit: str, to_unit: str) -> float:
    if from_unit == ANY_UNIT:
        from_unit = base_unit(to_unit)
    source = _parse_unit(from_unit)
    if to_unit == ANY_UNIT:
        return source.size
    target = _parse_unit(to_unit)
    if source.powers == target.powers:
        return source.size / target.size
    if not from_unit:
        raise QuantityError(f"a pure number cannot be given in {quoted(to_unit)}; use % or no unit")
    if not target.powers:
        raise QuantityError(f"{quoted(from_unit)} is the wrong unit for a pure number; use % or no unit")
    fitting = [name for name in _USUAL if _parse_unit(name).powers == target.powers] or [to_unit]
    raise QuantityError(
        f"{quoted(from_unit)} is the wrong kind of unit: it cannot be converted to {to_unit}; "
        f"use a unit such as {', '.join(fitting)}"
    )


def base_unit(unit: str) -> str:
    """The unit in which values of this dimension are stored."""
    if unit == ANY_UNIT:
        return ""
    powers = dict(_parse_unit(unit).powers)
    if powers == {"N": 1, "mm": -2}:
        return "MPa"
    terms = {
        base: base if abs(power) == 1 else f"{base}^{abs(power):g}" for base, power in sorted(powers.items())
    }
    above = " ".join(term for base, term in terms.items() if powers[base] > 0)
    below = "".join(f"/{term}" for base, term in terms.items() if powers[base] < 0)
    return (above or "1") + below if below else above


def round_significant(values: Floats, digits: int = 15) -> Floats:
    """Drop the noise of arithmetic, so that a value is the one that a person would type."""
    values = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.clip(places, 0, 22)
        scaled = values * scale
        whole = np.round(scaled)
        rounded = np.where(np.isfinite(places), whole / scale, values)
        # Powers of ten are exact only so far, and the product's own rounding can tip a near tie.
        doubtful = (places < 0) | (places > 22) | (np.abs(scaled - whole) == 0.5)
        doubtful |= np.abs(whole) <= 10.0 ** (digits - 1)
    doubtful &= np.isfinite(places)
    distinct, position = np.unique(values[doubtful], return_inverse=True)
    rounded[doubtful] = np.array([float(f"{value:.{digits}g}") for value in distinct.tolist()])[position]
    return rounded


def _converted(number: float, factor: float, text: str) -> float:
    value = number if factor == 1 else float(f"{number * factor:.15g}")
    if not math.isfinite(value):
        raise QuantityError(f"{quoted(text)} is too large; give a finite number")
    return value


def _split(text: str) -> tuple[float, str, bool]:
    """The number, the unit, and whether a space parts them."""
    match = _QUANTITY.fullmatch(text.translate(_TYPOGRAPHY).strip()) if len(text) <= _LONGEST_TEXT else None
    if match is None:
        raise QuantityError(f"{quoted(text)} is not a number; write one like 3, 2.1e5, 1/1000 or 3 m")
    numerator, denominator, space, unit = match.groups()
    if re.match(r"[,'_.]?[0-9]", unit) and not re.match(r"1\s*/", unit):
        raise QuantityError(
            f"{quoted(text)} is not a number; use a point for decimals and nothing between thousands"
        )
    number = _converted(float(numerator), 1, text)
    if denominator:
        if float(denominator) == 0:
            raise QuantityError(f"{quoted(text)} divides by zero; give a finite number")
        number = _converted(float(f"{number / float(denominator):.15g}"), 1, text)
    return number, unit, bool(space)


def _factors(unit: str) -> list[tuple[str, int]]:
    rest = re.sub(r"^1\s*(?=/|$)", "", unit.translate(_TYPOGRAPHY).replace("**", "^").strip())
    factors: list[tuple[str, int]] = []
    while rest:
        match = _FACTOR.match(rest) if len(rest) <= _LONGEST_TEXT else None
        if match is None or (match[1] == "*" and not factors):
            raise QuantityError(f"{quoted(unit)} is not a unit; write one like mm, kN/m, kN m or mm^2")
        factors.append((match[2], int(match[3] or match[4] or 1) * (-1 if match[1] == "/" else 1)))
        rest = rest[match.end() :]
    return factors


@lru_cache(maxsize=1024)
def _parse_unit(unit: str) -> _Unit:
    size = 1.0
    powers: dict[str, float] = {}
    for name, exponent in _factors(unit):
        if name not in _USUAL and name.lower() in _USUAL_IN_LOWER_CASE:
            # To pint, kn is a knot and mPa a millipascal.
            raise QuantityError(f"unknown unit {quoted(name)}; {suggest(name, _USUAL)}")
        factor = _parse_unit(_MOMENTS[name]) if name in _MOMENTS else _BASE.get(name) or _unit_from_pint(name)
        size *= math.prod([factor.size if exponent > 0 else 1 / factor.size] * abs(exponent))
        for base, power in factor.powers:
            powers[base] = powers.get(base, 0) + power * exponent
    if not 0 < size < math.inf:
        raise QuantityError(f"{quoted(unit)} is too large or too small a unit; use a plainer one")
    return _unit(size, **powers)


def _unit_from_pint(name: str) -> _Unit:
    registry = _registry()
    try:
        one = registry.Quantity(1.0, name).to_base_units()
        has_offset = registry.Quantity(0.0, name).to_base_units().magnitude != 0
    except Exception:
        # pint raises a dozen unrelated types for a word that it does not know.
        raise QuantityError(f"unknown unit {quoted(name)}; {suggest(name, _USUAL)}") from None
    if has_offset or not 0 < one.magnitude < math.inf:
        raise QuantityError(f"{quoted(name)} is not a multiple of a base unit; give the bare number")
    powers = dict(one.unit_items())
    mass, length, time, angle = (powers.pop(base, 0) for base in ("kilogram", "meter", "second", "radian"))
    force = mass if mass and time / mass <= -2 else 0
    length, time = length - force, time + 2 * force
    size = _EXACT_SIZES.get(name, one.magnitude * 1e3**length / 3600**time * (180 / math.pi) ** angle)
    return _unit(size, N=force, kg=mass - force, mm=length, h=time, deg=angle, **powers)


@lru_cache(maxsize=1)
def _registry() -> Any:
    import pint

    try:
        return pint.UnitRegistry(cache_folder=":auto:")
    except Exception:
        # The home folder is read-only, or another job is halfway through writing the cache.
        return pint.UnitRegistry()
