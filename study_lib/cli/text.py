"""Plain lines and aligned columns."""

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence

from study_lib.data.columns import Scalar

_NARROWEST_COLUMN = 24


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """A user's label must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: Scalar, digits: int = 7) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else value


def say_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """On a terminal, the widest columns wrap so that a row fits."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    room = (
        shutil.get_terminal_size().columns - len(indent) - 2 * len(widths)
        if sys.stdout.isatty()
        else sum(widths)
    )
    while sum(widths) > room and max(widths) > _NARROWEST_COLUMN:
        widths[widths.index(max(widths))] -= 1
    for row in rows:
        cells = [textwrap.wrap(cell, max(width, 1)) for cell, width in zip(row, widths, strict=True)]
        for line in range(max(map(len, cells))):
            parts = (
                "".join(cell[line : line + 1]).ljust(width) for cell, width in zip(cells, widths, strict=True)
            )
            say(indent + "  ".join(parts).rstrip())
