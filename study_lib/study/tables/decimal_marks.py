"""Decides, from the other numbers of a table, whether 1,234 and 1.234 are near one or over a thousand."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from study_lib._errors import quoted
from study_lib.study.tables.numbers import NumberColumn
from study_lib.study.tables.spelling import read_spelling


@dataclass(frozen=True)
class Convention:
    """What a whole table shows of its decimal mark."""

    marks: frozenset[str]
    separator: str

    @classmethod
    def of(
        cls, columns: Collection[NumberColumn], unused_cells: Iterable[str], separator: str
    ) -> "Convention":
        marks = {mark for column in columns for mark in column.decimal_marks}
        if not marks and any(column.doubts for column in columns):
            # An unused column may hold anything, so it is believed only if the separator bears it out.
            numbers = filter(None, map(read_spelling, unused_cells))
            marks = {number.decimal_mark for number in numbers if not number.unit}
            marks -= {"", {";": ".", ",": ","}.get(separator, "")}
        return cls(frozenset(marks), separator)

    def sets_off_thousands(self, mark: str, column: NumberColumn) -> bool | None:
        """None if there is no telling."""
        if mark == ",":
            marks = column.decimal_marks or self.marks
            return "." in marks if len(marks) == 1 else None
        if "," not in self.marks or "." in column.decimal_marks:
            return False
        if "." in self.marks:
            return None if column.decimal_marks else False
        # Between commas, one decimal comma is as likely to be a slip as to be the rule.
        return None if self.separator == "," else True


def how_to_settle(text: str, mark: str) -> str:
    at = text.index(mark) + 4 if mark in text else len(text)
    whole = text.replace(mark, "", 1)
    decimal = f"{text[:at]}0{text[at:]}"
    return (
        f"{quoted(text)} is ambiguous, since {mark!r} may be the decimal mark or may set off thousands; "
        f"write {quoted(whole)} or {quoted(decimal)}, and use one decimal mark throughout"
    )
