"""Identifiers as words, and numbers as text."""

import base64
import json
import math
import re
import zlib

import numpy as np

from study_lib.data.columns import Floats

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_COMPOUNDS = re.compile(r"\b(i section|(pinned|fixed) (pinned|fixed|free)|(one|two) (sided|flange|term))\b")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def in_words(identifier: str, meaning: str = "") -> str:
    """`en1993_1_1` is EN 1993-1-1. A word takes the capitals that it has in `meaning`."""
    if standard := re.fullmatch(r"(aisc|[a-z]{2,3})([0-9]{2,}(?:_[0-9]+)*)(_[a-z]\w*)?", identifier):
        rest = in_words(standard[3], meaning) if standard[3] else ""
        return f"{standard[1].upper()} {standard[2].replace('_', '-')} {rest}".rstrip()
    words = re.split(r"(?<![0-9])_+|_+(?![0-9])", identifier)
    text = " ".join(_cased(word, meaning) for word in words if word) or identifier
    return _COMPOUNDS.sub(lambda found: found[0].replace(" ", "-").replace("i-", "I-"), text)


def _cased(word: str, meaning: str) -> str:
    if re.fullmatch(r"[b-df-hj-np-tv-xz]{3,}", word):
        return word.upper()
    for found in re.finditer(rf"\b{re.escape(word)}\b", meaning, re.IGNORECASE):
        # A capital that only begins the sentence says nothing about the word.
        if found.start() > 0 or found[0][1:].isupper() or meaning[found.end() :].startswith("'s"):
            return found[0]
    return word


def sentence(text: str) -> str:
    """With a capital, unless the text begins with a symbol such as `x` or λ."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2}", text) else text


def unit_in_print(unit: str) -> str:
    powers = {"^2": "²", "^3": "³", "^4": "⁴", "*": " "}
    return re.sub(r"\^[234](?![0-9])|\*", lambda found: powers[found[0]], unit.replace("**", "^"))


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def common_label(labels: list[str]) -> str:
    """For an axis that several columns share: "Load" for "Peak load" and "Squash load", or else them all."""
    shortest = min(labels, key=len)
    for stem in (shortest, shortest.rpartition(", ")[0]):
        if stem and all(f"{label}, ".startswith(f"{stem}, ") for label in labels):
            return stem
    words = [[word.lower() if word.isascii() else word for word in label.split()] for label in labels]
    shared = [word for word in words[0] if len(word) > 3 and all(word in own for own in words)]
    return sentence(" ".join(shared)) or ", ".join(labels)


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


def packed(content: object) -> str:
    """As the page's script unpacks it."""
    return base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode())).decode()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
