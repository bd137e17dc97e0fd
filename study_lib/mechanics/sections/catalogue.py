"""Named sections: rolled ones from the table beside this file, and hollow ones from their names."""

import csv
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from study_lib._errors import quoted, suggest

ROLLED = {
    "HEA": "i_section",
    "HEB": "i_section",
    "HEM": "i_section",
    "IPE": "i_section",
    "UPE": "channel",
    "W": "i_section",
    "WT": "tee",
}
HOLLOW = {
    "SHS": "SHS 100x100x5",
    "RHS": "RHS 150x100x6.3",
    "CFSHS": "CFSHS 120x120x5",
    "CFRHS": "CFRHS 200x100x8",
    "CHS": "CHS 168.3x8",
    "HSS": "HSS6x6x1/4",
}
"""Each family with an example. Any sizes may be named."""

_INCH = 25.4
_HSS_DESIGN_WALL = 0.93
_DECIMAL = r"(?:\d{1,6}(?:\.\d{0,9})?|\.\d{1,9})"
_INCHES = rf"(?:{_DECIMAL}|(?:\d{{1,3}}-)?\d{{1,2}}/[1-9]\d?)"


class Named(NamedTuple):
    designation: str
    section: str
    sizes: dict[str, float]
    """In mm, by the names of the model's inputs."""


def find(designation: str) -> Named | None:
    key = _key(designation)
    return _rolled().get(key) or _hollow(key, designation)


def unknown(designation: str) -> str:
    """The message for a designation that `find` does not know."""
    key = _key(designation)
    family, numbers = _split(key)
    if family in HOLLOW:
        remedy = f"write its sizes as in '{HOLLOW[family]}'"
    elif family in ROLLED and numbers:

        def distance(name: str) -> list[float]:
            return [abs(mine - typed) for mine, typed in zip(_split(_key(name))[1], numbers, strict=False)]

        remedy = f"did you mean '{min(designations([family]), key=distance)}'?"
    else:
        nearest = suggest(designation, [*designations([*ROLLED]), *HOLLOW.values()])
        families = f"the families are {', '.join([*ROLLED, *HOLLOW])}"
        remedy = f"{nearest} ({families})" if nearest.endswith("?") else families
    return f"unknown designation {quoted(designation)}; {remedy}"


def family_of(text: str) -> str | None:
    """The family that a text names, if it names no more than that."""
    key = _key(text)
    return key if key in ROLLED or key in HOLLOW else None


def designations(families: Sequence[str]) -> list[str]:
    """Every tabulated section of the families, in the order of their tables. Raises ValueError."""
    tabulated = ", ".join(ROLLED)
    if not families:
        raise ValueError(f"name at least one family of sections: {tabulated}")
    names = []
    for typed in families:
        family = _key(typed)
        if family in HOLLOW:
            raise ValueError(
                f"{family} sections take their sizes from their names, so there is no table of them; "
                f"list those that you want under designation, such as '{HOLLOW[family]}'"
            )
        if family not in ROLLED:
            remedy = "give one section as designation, or " if find(typed) else ""
            raise ValueError(f"{quoted(typed)} is no family of sections; {remedy}use one of: {tabulated}")
        names += [named.designation for key, named in _rolled().items() if _split(key)[0] == family]
    return list(dict.fromkeys(names))


def _key(designation: str) -> str:
    """The one spelling of all those that people type: `HE 200 B`, `heb-200`, `HSS 3 1/2 x 2 x 1/4`."""
    text = re.sub(r"(?<=\d)\s+(?=\d+/\d)", "-", designation.upper())
    text = re.sub(r"[×*]", "X", "".join(text.split()))
    text = re.sub(r"(?<=\d),(?=\d{1,2}(?!\d))", ".", text)
    text = re.sub(r"(?<=[A-Z])[-_]|[-_](?=[A-Z])", "", text)
    return re.sub(r"^HE(\d+)([ABM])$", r"HE\2\1", text)


def _split(key: str) -> tuple[str, list[float]]:
    return re.split(r"[\d.]", key)[0], [float(number) for number in re.findall(_DECIMAL, key)]


@cache
def _rolled() -> dict[str, Named]:
    lines = Path(__file__).with_name("catalogue.csv").read_text(encoding="utf-8").splitlines()
    table = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        key = _key(name := row.pop("designation"))
        table[key] = Named(name, ROLLED[_split(key)[0]], {size: float(mm) for size, mm in row.items()})
    return table


def _hollow(key: str, designation: str) -> Named | None:
    family = _split(key)[0]
    typed = key.removeprefix(family).split("X")
    number = _INCHES if family == "HSS" else _DECIMAL
    if family not in HOLLOW or len(typed) not in (2, 3) or not all(re.fullmatch(number, t) for t in typed):
        return None
    *outer, wall = (float(sum(map(Fraction, size.split("-")))) for size in typed)
    if family == "HSS":
        outer, wall = [_INCH * size for size in outer], _INCH * _HSS_DESIGN_WALL * wall
    elif family.endswith("SHS") and len(outer) == 1:
        outer *= 2
    if len(outer) == 1 and family in ("CHS", "HSS"):
        section, sizes = "tube", {"diameter": outer[0]}
    elif len(outer) == 2 and family != "CHS":
        section, sizes = "box", {"depth": outer[0], "width": outer[1], **_corner_radii(family, wall)}
    else:
        return None
    # Rounded like any converted value, so that the same sizes typed by hand are the same case.
    rounded = {size: float(f"{mm:.15g}") for size, mm in (sizes | {"thickness": wall}).items()}
    return Named(designation.strip(), section, rounded)


def _corner_radii(family: str, wall: float) -> dict[str, float]:
    """As EN 10210, EN 10219 and the AISC take them. Cold-formed corners are concentric."""
    if family in ("SHS", "RHS"):
        return {"corner_radius": 1.5 * wall, "box_inner_radius": wall}
    return {"corner_radius": wall * (2 if family == "HSS" or wall <= 6 else 2.5 if wall <= 10 else 3)}
