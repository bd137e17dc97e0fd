"""Plain lines and aligned columns."""

import re
import sys
from collections.abc import Sequence


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """A user's label must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def shown(value: object, digits: int = 7) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def say_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """On a terminal, the widest columns wrap so that a row fits."""
    if not rows:
        return
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table.grid(*(Column(overflow="fold") for _ in rows[0]), padding=(0, 2))
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console()
    console.width = console.width - len(indent) if sys.stdout.isatty() else 100_000
    for line in console.render_lines(table, pad=False):
        say(indent + "".join(segment.text for segment in line).rstrip())
