"""Numbers as text."""

import math

import numpy as np

from study_lib.data.columns import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int = 4) -> str:
    """Without trailing zeros, and with an exponent only where the number is very large or small."""
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def as_typed(value: float) -> str:
    """In full if it is short enough for someone to have typed it, and rounded if not."""
    text = significant(value, 7)
    return text if math.isclose(float(text), value, rel_tol=1e-12) else significant(value)


def rounded(values: Floats, digits: int = 4) -> list[str]:
    """A column with the same decimals throughout, unless its sizes differ too much. Null is empty."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return fixed(values, 0)
    least, most = math.floor(math.log10(sizes.min())), math.ceil(math.log10(sizes.max())) - 1
    if most - least > 3 or most >= 9 or least < -5:
        return ["" if math.isnan(value) else significant(value, digits) for value in values.tolist()]
    limit = max(digits - 1 - most, digits - 2 - least, 0)
    enough = (places for places in range(limit) if np.allclose(sizes.round(places), sizes, 1e-12, 0))
    return fixed(values, next(enough, limit))


def told_apart(values: Floats) -> list[str]:
    """Rounded, but never so far that two different values read the same."""
    distinct = len(np.unique(values))
    for digits in (4, 6, 9, 12):
        texts = rounded(values, digits)
        if len(set(texts)) == distinct:
            break
    return texts


def fixed(values: Floats, places: int) -> list[str]:
    return [
        "" if math.isnan(value) else f"{value:z.{places}f}" if abs(value) < 1e9 else significant(value)
        for value in values.tolist()
    ]


def superscript(exponent: int | str) -> str:
    return str(int(exponent)).translate(_SUPERSCRIPTS)


def typeset(number: str) -> str:
    """For a figure: a true minus sign, and a power of ten for an exponent."""
    mantissa, _, exponent = number.replace("-", "−").partition("e")
    if not exponent:
        return mantissa
    power = "10" + superscript(exponent.replace("−", "-"))
    return power if mantissa == "1" else f"{mantissa}×{power}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
