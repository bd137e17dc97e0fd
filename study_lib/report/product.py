"""What a kind of report makes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_lib.report.tables.table import Table

if TYPE_CHECKING:
    from study_lib.report.figures.sheet import Sheet
    from study_lib.report.tooltips import Tooltips


@dataclass(frozen=True)
class Product:
    table: Table
    notes: list[str]
    summary: Table | None = None
    """For people only: it is not in the CSV."""
    sheet: "Sheet | None" = None
    tooltips: "Tooltips | None" = None

    @property
    def tables(self) -> list[Table]:
        return [self.table, *filter(None, [self.summary])]
