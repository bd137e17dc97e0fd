"""Values side by side, with their errors against a baseline."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from study_lib._errors import StudyError, quoted, suggest
from study_lib.report.display import Display, sentence, statistic_in_words
from study_lib.report.rows import Groups, Rows
from study_lib.report.tables import Product, Table, TableColumn, key_columns, measured
from study_lib.study.report_specs.specs import COLUMNS, Comparison, Measure
from study_lib.study.report_specs.stacking import name_of, value_meant

_REMEDY = "add {} to `rows` or `across`, choose one value with `where`, or reduce the cases with `statistic`"


class _Entry(NamedTuple):
    """One measure at one combination of the `across` values."""

    across: dict[str, Any]
    measure: Measure
    column: TableColumn


def make(spec: Comparison, rows: Rows) -> Product:
    frame, solved = rows.frame, rows.frame["status"] == "ok"
    if lists_unsolved := not {"status", "message"}.isdisjoint(spec.rows + spec.across + spec.value):
        rows.notes.append("Invalid and failed cases are listed too.")
    else:
        rows.accounted(frame[list(spec.value)].notna().all(axis=1).to_numpy(), "a value", allow_null=True)
        frame = frame.assign(**{name: frame[name].where(solved) for name in spec.value})
        frame = frame[solved | rows.frame[list(spec.rows + spec.across)].notna().all(axis=1)]
    lines = Groups(frame, spec.rows, as_given=True)
    # A row with no solved case is left out, but such a column stays, empty: it may be the baseline.
    shown = np.unique(lines.codes[(frame["status"] == "ok") | lists_unsolved])
    entries = _entries(spec, frame, lines, rows)
    if spec.across and len(spec.value) == 1 and len(spec.statistic) > 1:
        rows.notes.insert(0, f"Statistics of: {rows.display(spec.value[0]).label}.")
    errors = [] if spec.baseline is None else _errors(spec, entries, rows)
    columns = [*key_columns(lines, rows), *(entry.column for entry in entries), *errors]
    return Product(Table(columns).take(shown), summary=_summary(errors) if errors else None)


def _entries(spec: Comparison, frame: pd.DataFrame, lines: Groups, rows: Rows) -> list[_Entry]:
    across = Groups(frame, spec.across, as_given=True)
    COLUMNS.check(len(across) * len(spec.measures))
    cells = Groups(frame, spec.rows + spec.across)
    columns = {own: measured(own, frame[own.value], cells, rows, _REMEDY) for own in spec.measures}
    entries = []
    for group in range(len(across)):
        key, own = across.key(group), across.codes[cells.first] == group
        for measure, column in columns.items():
            values = column.values[own].set_axis(lines.codes[cells.first][own]).reindex(range(len(lines)))
            headed = _headed(column, key, measure, rows) if key else column
            entries.append(_Entry(key, measure, replace(headed, values=values)))
    return entries


def _headed(column: TableColumn, across: dict[str, Any], measure: Measure, rows: Rows) -> TableColumn:
    """What the table has several of goes under a heading that says what they share."""
    display, phrase = column.display, rows.phrase(across, brief=True)
    if measure.statistic and measure.suffix != measure.statistic:
        display = display.named(f"{column.group}, {statistic_in_words(measure.statistic)}")
    name = "_".join(filter(None, [_name(across), measure.suffix])) or measure.value
    if measure.suffix:
        return replace(column, name=name, display=display, group=phrase)
    return replace(column, name=name, display=replace(display, label=phrase, unit=""), group=display.heading)


def _errors(spec: Comparison, entries: list[_Entry], rows: Rows) -> list[TableColumn]:
    numeric = [entry for entry in entries if entry.column.display.numeric]
    pairs: list[tuple[TableColumn, TableColumn | None]]
    if (wanted := _baseline_values(spec, entries, rows)) is None:
        base = next(entry.column for entry in entries if entry.column.name == spec.baseline)
        against = base.display.label
        pairs = [(own.column, base) for own in numeric if own.column is not base and base.display.numeric]
    else:
        against = rows.phrase(wanted, brief=True)
        by_name = {(_name(entry.across), entry.measure): entry.column for entry in numeric}
        pairs = [
            (column, by_name.get((_name(across | wanted), measure)))
            for across, measure, column in numeric
            if _name(across | wanted) != _name(across)
        ]
    several = bool(spec.across) and len(spec.measures) > 1
    return [_error(column, baseline, against, several) for column, baseline in pairs]


def _error(column: TableColumn, baseline: TableColumn | None, against: str, several: bool) -> TableColumn:
    ratio = column.values.astype(float) / (baseline.values.astype(float) if baseline else np.nan)
    errors = (100 * (ratio - 1)).replace([np.inf, -np.inf], np.nan)
    display = Display.number(column.display.label, 4 if 1e-4 < errors.abs().max() < 0.05 else 2)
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
    names = [column.in_full.heading if len(groups) > 1 else column.display.label for column in errors]
    heading = "Error" if len(groups) > 1 else errors[0].group
    places = max(column.display.places or 0 for column in errors)
    columns = [TableColumn("", Display.text(heading), pd.Series(names))]
    for statistic in ("count", "min", "max", "mean"):
        label = sentence(statistic_in_words(statistic))
        display = Display.number(label, 0 if statistic == "count" else places)
        columns.append(TableColumn("", display, pd.Series([error.values.agg(statistic) for error in errors])))
    return Table(columns)
