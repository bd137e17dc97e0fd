"""How one number may be spelt in a cell, and what that tells of the file's decimal mark."""

import re
import unicodedata
from typing import NamedTuple

from study_lib.data.units import QuantityError, parse_quantity

PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
"""As in 1,234 and 1.234, whose mark may be the decimal one or may set off thousands."""

_MINUS_SIGNS = str.maketrans("−–‐‑‒﹣－", "-" * 7)
_PARTS = re.compile(
    r"(?P<digits>[+-]?[0-9.,]+(?:[\s'’][0-9]{3}[0-9.,]*)*)(?P<exponent>[eE][+-]?[0-9]+)?"
    r"(?:\s*/\s*(?P<divisor>[0-9]+(?:\.[0-9]+)?))?(?P<unit>\s*[^\s0-9.,+_-].*|\s+1/.+)?"
)
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([\s'’.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")
_LONGEST = 400


class Spelt(NamedTuple):
    value: float
    """With a doubtful mark read as the decimal one."""
    unit: str = ""
    """With any space before it."""
    decimal_mark: str = ""
    """The one that this spelling proves."""
    doubtful_mark: str = ""


def read_spelling(text: str) -> Spelt | None:
    """None if the text is no number. Its unit is not checked."""
    parts = _PARTS.fullmatch(_plain_characters(text)) if len(text) <= _LONGEST else None
    if parts is None:
        return None
    digits, exponent, divisor, unit = (part or "" for part in parts.groups())
    if not exponent and not divisor and re.fullmatch(DOUBTFUL, digits):
        return Spelt(float(digits.replace(",", ".")), unit, doubtful_mark=digits[-4])
    if re.fullmatch(PLAIN, digits.replace(",", ".")):
        mark = "," if "," in digits else "." if "." in digits else ""
        digits = digits.replace(",", ".")
    elif grouped := _GROUPED.fullmatch(digits):
        whole, separator, mark, decimals = grouped.groups("")
        mark = mark or {",": ".", ".": ","}.get(separator, "")
        digits = f"{whole.replace(separator, '')}.{decimals}"
    else:
        return None
    if not divisor:
        return Spelt(float(digits + exponent), unit, mark)
    try:
        return Spelt(parse_quantity(f"{digits}{exponent}/{divisor}", ""), unit, mark)
    except QuantityError:
        return None


def _plain_characters(text: str) -> str:
    """Full-width digits and typographic minus signs; but `10²` must not become 102."""
    if text.isascii():
        return text
    wide = (unicodedata.normalize("NFKC", letter) if "！" <= letter <= "～" else letter for letter in text)
    return "".join(wide).translate(_MINUS_SIGNS)
