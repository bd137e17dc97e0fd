"""Numbers with units, as people type them. The base units are N, mm, MPa, h, deg and °C."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data.columns import Floats

ANY_UNIT = "*"
"""The unit of an own model's input: whatever is given goes to the base units."""

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_QUANTITY = re.compile(rf"([+-]?{DECIMAL})(?:\s*/\s*({DECIMAL}))?(\s*)(.*)", re.DOTALL)
_FACTOR = re.compile(
    r"\s*([*/]?)\s*(°?[^\W\d]+|[%‰°])(?:\s*\^\s*([+-]?(?:\d\.5|[1-9]\d?))|([2-9]))?(?![0-9])"
)
_TYPOGRAPHY = str.maketrans({"−": "-", "·": "*", "⋅": "*", "²": "^2", "³": "^3", "⁴": "^4"})
_LONGEST_TEXT = 200


class QuantityError(ValueError):
    pass


class AmbiguousUnit(QuantityError):
    """A unit that may be a mass or a force. The text names the remedy."""


class _Unit(NamedTuple):
    size: float
    """In base units."""
    powers: frozenset[tuple[str, float]]


def _unit(size: float, **powers: float) -> _Unit:
    return _Unit(size, frozenset((base, power) for base, power in powers.items() if power))


_BASE = {name: _unit(1, **{name: 1}) for name in ("N", "mm", "h", "deg")} | {"MPa": _unit(1, N=1, mm=-2)}
# Within a compound unit, such as 1/°C, a degree is a difference.
_BASE |= {"°C": _unit(1, kelvin=1), "°F": _unit(5 / 9, kelvin=1)}
# A rotation spring is stored as the moment for one radian, and typed as kN m/rad.
_MOMENT, _SPRING = _unit(1, N=1, mm=1).powers, _unit(1, N=1, mm=1, deg=-1).powers
_USUAL = ("%", "‰", "mm", "cm", "m", "in", "ft", "N", "kN", "MN", "lbf", "kip", "Nmm", "Nm", "kNm", "Pa",
          "kPa", "MPa", "GPa", "psi", "ksi", "s", "min", "h", "day", "year", "deg", "°", "rad",
          "°C", "°F")  # fmt: skip
_USUAL_IN_LOWER_CASE = {name.lower() for name in _USUAL}
_MOMENTS = {"Nmm": "N mm", "Nm": "N m", "kNm": "kN m"}
_FORCES, _LENGTHS = "[kM]?N|daN|kips?|kipf|lbf|kgf|tf|tonf", "[mc]?m|in|ft"
_SPELLINGS = (
    (r"(?:[°º˚] ?|\bdeg(?:rees?)?[ _]?)C\b|℃|\b(?:degrees?[ _])?[cC]elsius\b", "°C"),
    (r"(?:[°º˚] ?|\bdeg(?:rees?)?[ _]?)F\b|℉|\b(?:degrees?[ _])?[fF]ahrenheit\b", "°F"),
    (r"(?:[°º˚] ?|\bdeg ?)K\b", "K"),
    (r"\b(in|ft)\.(?=$|[-/^\d])", r"\1"),
    (r"\b(?:[tT]onf|tonnef)\b", "tf"),
    (r"^kg(?=/cm\^?2$)", "kgf"),
    (r"^lbs?(?=/(?:in|ft)\^?2$|-(?:in|ft)$)|(?<=^in-|^ft-)lbs?$", "lbf"),
    (r"^k(?=-(?:in|ft)\b)|(?<=^in-|^ft-)k$|\bkipf\b", "kip"),
    (r"\bksf\b", "kip/ft^2"),
    (r"\bpsf\b", "lbf/ft^2"),
    (r"\bklf\b", "kip/ft"),
    (r"\bplf\b", "lbf/ft"),
    (rf"\b({_FORCES})[-.×]({_LENGTHS})(?![a-z])", r"\1 \2"),
    (rf"\b({_LENGTHS})[-.×]({_FORCES})\b", r"\2 \1"),
    (r"\b(?!k?Nm\b|Nmm\b)([kM]?N|daN|kgf|tf)([mc]?m)(?![a-z])", r"\1 \2"),
)
"""What engineers write, and the same in pint's words."""
_MASS_OR_FORCE = {
    "t|tm|tonnes?": "write tf for a force, or metric_ton for a mass",
    "tons?": "write tf (metric) or force_short_ton for a force, metric_ton or short_ton for a mass",
    "lbs?": "write lbf for a force, or pound for a mass",
    r"kg(?=[-. *][mc]?m$|/mm\^?2$)": "write kgf for a force, or kilogram for a mass",
}
_TEMPERATURES = {"°C": (1.0, 0.0), "°F": (5 / 9, 32.0), "K": (1.0, 273.15), "kelvin": (1.0, 273.15)}
"""The size of a degree in kelvin, and the reading at which water freezes."""
# Pint's differ in the last digit, which would change the `case_id` of a tenth of the cases that use them.
_EXACT_SIZES = {"ft": 304.8, "lbf": 4.4482216152605, "kip": 4448.2216152605}
_EXACT_SIZES |= {"psi": 0.006894757293168361, "ksi": 6.894757293168361}


def has_usual_unit(text: str) -> bool:
    """Whether the text is plainly meant as a quantity, even a mistyped one such as `1,5 m` or `5 KN`."""
    match = re.match(r"[-+−.]?[0-9][-+0-9.,/eE]*\s+(°?[^\W\d]+|%)", text)
    return bool(match and (match[1] in _USUAL or (match[1][1:] and match[1].lower() in _USUAL_IN_LOWER_CASE)))


def is_new_spelling(unit: str) -> bool:
    """Whether the first release could not read the unit, or misread it."""
    return "°C" in unit or "°F" in unit or _respelled(unit) != _in_ascii(unit)


def is_temperature(unit: str) -> bool:
    return _respelled(unit) in _TEMPERATURES


def check_unambiguous(unit: str) -> None:
    """Where no input says which is meant, `t`, `ton` and `lb` are otherwise read as masses."""
    for names, remedy in _MASS_OR_FORCE.items():
        if word := re.search(rf"\b(?:{names})\b", _respelled(unit)):
            raise AmbiguousUnit(f"{quoted(word[0])} may be a mass or a force; {remedy}")


def check_one_scale(units: Iterable[str]) -> None:
    """For a column whose unit is not declared, and so is that of its values."""
    if {base_unit(unit) for unit in set(units) if is_temperature(unit)} == {"°C", "kelvin"}:
        raise QuantityError("kelvin is mixed with °C or °F; give all values in kelvin, or none")


def unit_of(text: str) -> str:
    """The unit in a quantity, as it was typed."""
    match = _QUANTITY.fullmatch(text.translate(_TYPOGRAPHY).strip()[:_LONGEST_TEXT])
    return match[4] if match else ""


def parse_quantity(text: str, unit: str, *, difference: bool = False) -> float:
    """The value in `unit`, which a bare number is taken to have. A `difference` of 18 °F is 10 °C."""
    number, given, _ = _split(text)
    factor, offset = conversion(given, unit) if given else (1, 0)
    if offset and not difference:
        number = float(rescaled(np.array([number]), factor, offset)[0])
    elif factor != 1:
        number = float(f"{number * factor:.15g}")
    if not math.isfinite(number):
        raise QuantityError(f"{quoted(text)} is too large; give a finite number")
    return number


def parse_free_quantity(text: str) -> tuple[float, str]:
    """The value in base units, and that unit, for a place that could hold a label as well.

    Only a usual unit may touch its number: `304L` is a steel, not a volume.
    """
    _, given, spaced = _split(text)
    if not spaced and not all(name in _USUAL for name, _ in _factors(given)):
        raise QuantityError(f"{quoted(text)} is not a number; put a space before its unit")
    return parse_quantity(text, ANY_UNIT), base_unit(given)


def convert(values: Floats, from_unit: str, to_unit: str) -> Floats:
    """Rounded to 15 digits, unless the units are the same. Either may be `ANY_UNIT`."""
    return rescaled(values, *conversion(from_unit, to_unit))


def rescaled(values: Floats, factor: float, offset: float = 0.0) -> Floats:
    with np.errstate(all="ignore"):
        if offset:
            # The sum cancels digits: 273.25 K is 0.1 °C, not 0.100000000000023.
            return round_significant(np.round(values * factor + offset, 11))
        return values if factor == 1 else round_significant(values * factor)


def conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    """A factor, and an offset to add afterwards, which only temperatures have."""
    source = base_unit(to_unit) if from_unit == ANY_UNIT else from_unit
    target = base_unit(source) if to_unit == ANY_UNIT else to_unit
    if is_temperature(source) and is_temperature(target):
        (size, zero), (new_size, new_zero) = (_TEMPERATURES[_respelled(unit)] for unit in (source, target))
        return size / new_size, new_zero - zero * size / new_size
    return _factor(source, to_unit), 0.0


def _factor(from_unit: str, to_unit: str) -> float:
    source = _parse_unit(from_unit)
    if to_unit == ANY_UNIT:
        return source.size
    target = _parse_unit(to_unit)
    if source.powers == target.powers:
        return source.size / target.size
    if (source.powers, target.powers) == (_SPRING, _MOMENT):
        return source.size * math.degrees(1) / target.size
    if (source.powers, target.powers) == (_MOMENT, _SPRING):
        return source.size / (target.size * math.degrees(1))
    if "N" in dict(target.powers):
        check_unambiguous(from_unit)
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
    return "MPa" if powers == {"N": 1, "mm": -2} else _written(powers)


def _written(powers: dict[str, float]) -> str:
    terms = {
        base: base if abs(power) == 1 else f"{base}^{abs(power):g}" for base, power in sorted(powers.items())
    }
    above = " ".join(term for base, term in terms.items() if powers[base] > 0)
    below = "".join(f"/{term}" for base, term in terms.items() if powers[base] < 0)
    return (above or "1") + below if below else above


def combined_unit(*parts: tuple[str, float]) -> str | None:
    """The product of units, each raised to a power. None if it cannot be written."""
    powers: dict[str, float] = defaultdict(float)
    for unit, power in parts:
        for name, exponent in _factors(unit):
            powers[name] += exponent * power
    if any(round(2 * power, 9) % 1 or abs(power) > 9 for power in powers.values()):
        return None
    unit = _written({name: round(power, 1) for name, power in powers.items() if round(power, 1)})
    return base_unit(unit) if math.isclose(_parse_unit(unit).size, 1) else unit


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
    if denominator and float(denominator) == 0:
        raise QuantityError(f"{quoted(text)} divides by zero; give a finite number")
    number = float(f"{float(numerator) / float(denominator):.15g}" if denominator else numerator)
    return number, unit, bool(space)


def _in_ascii(unit: str) -> str:
    return unit.translate(_TYPOGRAPHY).replace("**", "^").strip()


@lru_cache(maxsize=1024)
def _respelled(unit: str) -> str:
    unit = _in_ascii(unit)
    for pattern, spelling in _SPELLINGS:
        unit = re.sub(pattern, spelling, unit)
    return unit


def _factors(unit: str) -> list[tuple[str, float]]:
    rest = re.sub(r"^1\s*(?=/|$)", "", _respelled(unit))
    factors: list[tuple[str, float]] = []
    while rest:
        match = _FACTOR.match(rest) if len(rest) <= _LONGEST_TEXT else None
        if match is None or (match[1] == "*" and not factors):
            check_unambiguous(unit)
            raise QuantityError(f"{quoted(unit)} is not a unit; write one like mm, kN/m, kN m or mm^2")
        factors.append((match[2], float(match[3] or match[4] or 1) * (-1 if match[1] == "/" else 1)))
        rest = rest[match.end() :]
    return factors


@lru_cache(maxsize=1024)
def _parse_unit(unit: str) -> _Unit:
    if _respelled(unit) in ("°C", "°F"):
        return _unit(_TEMPERATURES[_respelled(unit)][0], **{"°C": 1})
    size = 1.0
    powers: dict[str, float] = {}
    for name, exponent in _factors(unit):
        if name in ("C", "F"):
            raise QuantityError(f"unknown unit {quoted(name)}; for a temperature write °{name}")
        if name not in _USUAL and name.lower() in _USUAL_IN_LOWER_CASE:
            # To pint, kn is a knot and mPa a millipascal.
            raise QuantityError(f"unknown unit {quoted(name)}; {suggest(name, _USUAL)}")
        factor = _parse_unit(_MOMENTS[name]) if name in _MOMENTS else _BASE.get(name) or _unit_from_pint(name)
        step = factor.size if exponent > 0 else 1 / factor.size
        size *= math.prod([step] * int(abs(exponent))) * step ** (exponent % 1)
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
