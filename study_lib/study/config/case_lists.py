"""Reading `cases`: a list in the config, or a table beside it."""

from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, Tag

from study_lib._errors import StudyError, quoted
from study_lib.data import fields
from study_lib.data.columns import column_of
from study_lib.study.config.document import KeyPath, Place
from study_lib.study.config.names import Names, typed_value
from study_lib.study.strict_keys import ONE_IS_A_LIST, Filled, Keys, Scalar, either
from study_lib.study.sweep.axes import Axis, Listed, Series


class ColumnKeys(Keys):
    column: Scalar = Field(description="The header.")
    unit: str | None = Field(None, description="The unit of the column's bare numbers.")


ColumnMap = dict[
    str,
    Annotated[
        Annotated[Scalar, Tag("<scalar>")] | Annotated[ColumnKeys, Tag("<mapping>")],
        either("a header, or {column: HEADER, unit: UNIT}"),
    ],
]


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(name)} is unknown; give one such as utf-8, windows-1251 or gbk") from None
    return name


class ColumnChoices(Keys):
    columns: ColumnMap = Field({}, description="The header that feeds each input, where it is not its name.")
    keep: Annotated[
        Annotated[Filled[Scalar], Tag("<list>")] | Annotated[ColumnMap, Tag("<mapping>")],
        either("a list of headers, or a mapping from names to headers"),
    ] = Field({}, description="Further columns to carry into the results.")


class TableKeys(ColumnChoices):
    """Cases from a CSV, TSV, xlsx or Parquet file."""

    file: Scalar = Field(description="The path, from the config's folder.")
    sheet: Scalar | None = Field(None, description="The sheet of a workbook.")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        None, description="That of a text file which is not Unicode, such as windows-1251."
    )


class CatalogueKeys(Keys):
    """One case for each tabulated section."""

    catalogue: Annotated[Filled[Scalar], ONE_IS_A_LIST] = Field(description="Families, such as HEB or W.")


def named_columns(keys: ColumnChoices) -> list[tuple[KeyPath, str, str, str | None]]:
    """For each entry of `columns` and `keep`: where it stands, its name, its header and its unit."""
    named: list[tuple[KeyPath, str, str, str | None]] = []
    for key, entries in (("columns", keys.columns), ("keep", keys.keep)):
        for step, given in enumerate(entries) if isinstance(entries, list) else entries.items():
            header, unit = (given, None) if isinstance(given, str) else (given.column, given.unit)
            named.append(((key, step), step if isinstance(step, str) else header, header, unit))
    return named


def read_catalogue(keys: CatalogueKeys, names: Names, place: Place) -> Axis:
    from study_lib.mechanics.sections.catalogue import designations

    try:
        listed = designations(keys.catalogue)
    except ValueError as error:
        raise StudyError(str(error)) from None
    names.claim("designation", place, names.fields.get("designation", fields.Field("designation", "text")))
    names.used.add("designation")
    return Axis(len(listed), {"designation": Listed(column_of(listed, "text"))})


def read_case_list(
    cases: list[dict[str, str | None]], names: Names, place: Place, *, keep_all: bool = False
) -> Axis:
    """With `keep_all`, for a sweep without a model, a name needs no use."""
    first_row: dict[str, int] = {}
    for row, case in enumerate(cases):
        first_row |= {name: row for name in case if name not in first_row}
    series: dict[str, Series] = {}
    for name, row in first_row.items():
        texts = [case.get(name) for case in cases]
        quantity = names.declare(name, place / row / name, texts)
        values = [
            text and typed_value(quantity, text, place / index / name) for index, text in enumerate(texts)
        ]
        series[name] = Listed(column_of([None if value == "" else value for value in values], quantity.kind))
    names.used.update(series if keep_all else ())
    return Axis(len(cases), series)


def read_case_table(
    keys: TableKeys,
    file: Path,
    set_elsewhere: Collection[str],
    names: Names,
    place: Place,
    *,
    keep_all: bool = False,
) -> Axis | None:
    # This imports pyarrow, which a study without a table does not wait for.
    from study_lib.study.tables import NamedColumn, Request, TableError, read_cases
    from study_lib.study.tables.layout import heading

    named = [NamedColumn(*entry) for entry in named_columns(keys)]
    try:
        table = read_cases(
            Request(file, names.inputs, named, set_elsewhere, keys.sheet, keep_all, keys.encoding)
        )
    except TableError as error:
        for path, text in error.errors:
            if path is None:
                place.document.errors.append(((place / "file").origin, text))
            else:
                place.within(path).error(text)
        return None
    for name in table.axis.series:
        key = "columns" if name in keys.columns else "keep" if name not in names.inputs else "file"
        field = table.fields.get(name)
        if field and name in names.inputs:
            names.settled(name, field.kind)
        names.claim(name, place / key / name, None if name in names.inputs else field)
        if key == "keep" or keep_all:
            names.used.add(name)
    for notice in table.notices:
        (place / "file").notice(f"{file.name}: {notice}")
    if table.unused:
        (place / "file").remark(f"columns of {file.name} that are not used: {', '.join(table.unused)}")
        place.document.unused_columns += table.unused
    unset = names.inputs.keys() - names.places.keys() - set(set_elsewhere)
    for header in table.unused:
        for name in get_close_matches(heading(header).key, unset, n=1, cutoff=0.85):
            (place / "file").notice(f"{file.name}: column {quoted(header)} is not used; did you mean {name}?")
    return table.axis
