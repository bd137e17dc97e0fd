"""A table that knows both its exact values and how people should see them."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import pandas as pd

from study_lib.report.display import Display
from study_lib.report.groups import Groups
from study_lib.report.rows import Rows


@dataclass(frozen=True)
class TableColumn:
    name: str
    """In the CSV; a column without one is for people only."""
    display: Display
    values: pd.Series
    """In the model's units."""
    is_key: bool = False
    group: str = ""
    """A heading that spans this column and its like neighbours."""

    @property
    def full_heading(self) -> str:
        return f"{self.group}: {self.display.heading}" if self.group else self.display.heading


@dataclass(frozen=True)
class Table:
    columns: list[TableColumn]

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    def head(self, count: int) -> "Table":
        return Table([replace(column, values=column.values.iloc[:count]) for column in self.columns])

    def text_columns(self) -> list[list[str]]:
        """Columns of one quantity are rounded together, so that they can be compared at a glance."""
        alike: dict[Any, list[int]] = {}
        for place, column in enumerate(self.columns):
            display = column.display
            together = display.numeric and not column.is_key and display.places is None
            alike.setdefault((display.field.name, display.factor) if together else place, []).append(place)
        texts: dict[int, list[str]] = {}
        for places in alike.values():
            first, values = self.columns[places[0]], [self.columns[place].values for place in places]
            cells = first.display.cells(pd.concat(values), keys=first.is_key)
            texts |= {place: cells[n * self.size : (n + 1) * self.size] for n, place in enumerate(places)}
        return [texts[place] for place in range(len(self.columns))]

    def text_rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.text_columns(), strict=True))

    def spans(self) -> list[tuple[str, int]]:
        """Each spanning heading with its width; nothing if there are none."""
        spans = [(group, len(list(run))) for group, run in groupby(column.group for column in self.columns)]
        return spans if any(group for group, _ in spans) else []

    def for_page(self, limit: int) -> dict[str, Any]:
        return {
            "spans": self.spans(),
            "headings": [column.display.heading for column in self.columns],
            "numeric": [column.display.numeric for column in self.columns],
            "rows": self.head(limit).text_rows(),
            "size": self.size,
        }


def key_columns(groups: Groups, rows: Rows) -> list[TableColumn]:
    return [TableColumn(name, rows.display(name), groups.keys[name], is_key=True) for name in groups.names]
