"""Values side by side, with their errors against a baseline."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from study_lib._errors import StudyError, quoted, suggest
from study_lib.report.display import Display, statistic_in_words
from study_lib.report.rows import Groups, Rows, only_value, statistic_of
from study_lib.report.tables import Product, Table, TableColumn, key_columns
from study_lib.report.text import sentence
from study_lib.study.report_specs.specs import COLUMNS, Comparison, Measure
from study_lib.study.report_specs.stacking import name_of, value_meant

_REMEDY = "add {} to `rows` or `across`, choose one value with `where`, or reduce the cases with `statistic`"


@dataclass(frozen=True, eq=False)
class _Entry:
    """One measure at one combination of the `across` values."""

    across: dict[str, Any]
    measure: Measure
    column: TableColumn


def make(spec: Comparison, rows: Rows) -> Product:
    lists_unsolved = not {"status", "message"}.isdisjoint(spec.rows + spec.across + spec.value)
    frame = _cases(spec, rows, lists_unsolved=lists_unsolved)
    lines = Groups(frame, spec.rows, as_given=True)
    # A row with no solved case is left out, but such a column stays, empty: it may be the baseline.
    shown = np.unique(lines.codes[frame["status"] == "ok"] if not lists_unsolved else lines.codes)
    entries = _entries(spec, frame, lines, rows)
    if spec.across and len(spec.value) == 1 and len(spec.statistic) > 1:
        rows.notes.insert(0, f"Statistics of: {rows.display(spec.value[0]).label}.")
    errors = _errors(spec, entries, rows)
    columns = [*key_columns(lines, rows), *(entry.column for entry in entries), *errors]
    return Product(Table(columns).take(shown), summary=_summary(errors) if errors else None)


def _cases(spec: Comparison, rows: Rows, *, lists_unsolved: bool) -> pd.DataFrame:
    frame, keys = rows.frame, list(spec.rows + spec.across)
    if lists_unsolved:
        rows.notes.append("Invalid and failed cases are listed too.")
        return frame
    rows.accounted(frame[list(spec.value)].notna().all(axis=1).to_numpy(), "a value", allow_null=True)
    solved = frame["status"] == "ok"
    blanked = frame.assign(**{name: frame[name].where(solved) for name in spec.value})
    return blanked[solved | frame[keys].notna().all(axis=1)]


def _entries(spec: Comparison, frame: pd.DataFrame, lines: Groups, rows: Rows) -> list[_Entry]:
    across = Groups(frame, spec.across, as_given=True)
    COLUMNS.check(len(across) * len(spec.measures))
    cells = Groups(frame, spec.rows + spec.across)
    measured = {
        measure: statistic_of(frame[measure.value], cells, measure.statistic, rows)
        if measure.statistic
        else only_value(frame[measure.value], cells, rows, _REMEDY)
        for measure in spec.measures
    }
    entries = []
    for group in range(len(across)):
        own = across.codes[cells.first] == group
        for measure, values in measured.items():
            column = values[own].set_axis(lines.codes[cells.first][own]).reindex(range(len(lines)))
            entries.append(_entry(across.key(group), measure, column, rows))
    return entries


def _entry(across: dict[str, Any], measure: Measure, values: pd.Series, rows: Rows) -> _Entry:
    """What the table has several of goes under a heading that says what they share."""
    display = rows.display(measure.value).reduced(measure.statistic)
    statistic = statistic_in_words(measure.statistic) if measure.statistic else ""
    in_full = display.named(", ".join(filter(None, [display.label, statistic])))
    phrase = rows.phrase(across, brief=True)
    if not across:
        group, display = (display.label, display.named(sentence(statistic))) if statistic else ("", display)
    elif measure.suffix:
        group = phrase
        display = display.named(sentence(statistic)) if measure.suffix == measure.statistic else in_full
    else:
        group, display = in_full.heading, replace(display, label=phrase, unit="")
    name = "_".join(filter(None, [_name(across), measure.suffix])) or measure.value
    return _Entry(across, measure, TableColumn(name, display, values, group=group))


def _errors(spec: Comparison, entries: list[_Entry], rows: Rows) -> list[TableColumn]:
    if spec.baseline is None:
        return []
    numeric = [entry for entry in entries if entry.column.display.numeric]
    wanted = _baseline_values(spec, entries, rows)
    if wanted is None:
        base = next(entry for entry in entries if entry.column.name == spec.baseline)
        against = base.column.display.label
        pairs = [(entry, base.column.values) for entry in numeric if entry is not base and base in numeric]
    else:
        against = rows.phrase(wanted, brief=True)
        by_name = {(_name(entry.across), entry.measure): entry.column.values for entry in numeric}
        pairs = [
            (entry, by_name.get((_name(entry.across | wanted), entry.measure), entry.column.values * np.nan))
            for entry in numeric
            if _name(entry.across | wanted) != _name(entry.across)
        ]
    several = bool(spec.across) and len(spec.measures) > 1
    return [_error(entry, baseline, against, several) for entry, baseline in pairs]


def _error(entry: _Entry, baseline: pd.Series, against: str, several: bool) -> TableColumn:
    column = entry.column
    errors = (100 * (column.values / baseline.replace(0, np.nan) - 1)).replace([np.inf, -np.inf], np.nan)
    largest = errors.abs().max()
    display = Display.number(column.display.label, 4 if 1e-4 < largest < 0.05 else 2)
    group = f"{column.group}: error" if several else "Error"
    return TableColumn(f"{column.name}_error_pct", display, errors, group=f"{group} against {against} (%)")


def _baseline_values(spec: Comparison, entries: list[_Entry], rows: Rows) -> dict[str, Any] | None:
    """The `across` values that the baseline fixes; None if it names one single column among several."""

    def value(name: str, text: str) -> Any:
        return value_meant(text, rows.stack.fields[name], (entry.across[name] for entry in entries))

    if isinstance(spec.baseline, dict):
        return {name: value(name, text or "null") for name, text in spec.baseline.items()}
    baseline = str(spec.baseline)
    combinations = {_name(entry.across): entry.across for entry in entries if entry.across}
    if baseline in combinations:
        return combinations[baseline]
    if any(entry.column.name == baseline for entry in entries):
        return None
    if len(spec.across) == 1:
        return {spec.across[0]: value(spec.across[0], baseline)}
    raise StudyError(f"the baseline {quoted(baseline)} is no column; {suggest(baseline, combinations)}")


def _name(across: dict[str, Any]) -> str:
    return name_of(*across.values())


def _summary(errors: list[TableColumn]) -> Table:
    groups = {column.group for column in errors}
    names = [column.full_heading if len(groups) > 1 else column.display.label for column in errors]
    heading = "Error" if len(groups) > 1 else errors[0].group
    places = max(column.display.places or 0 for column in errors)
    columns = [TableColumn("", Display.text(heading), pd.Series(names))]
    for statistic in ("count", "min", "max", "mean"):
        label = sentence(statistic_in_words(statistic))
        display = Display.number(label, 0 if statistic == "count" else places)
        columns.append(TableColumn("", display, pd.Series([error.values.agg(statistic) for error in errors])))
    return Table(columns)
