"""Opens a file as the kind of table that its name promises, or says what it is instead."""

import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from study_lib.study.tables.cells import Sheet
from study_lib.study.tables.headers import Request
from study_lib.study.tables.records import TableError, file_error

_CONVERT = "save the table as .csv, .xlsx or .parquet, with one header row and one row for each case"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    b"PK\x03\x04": f"is a zip archive or a workbook, not text; name an xlsx workbook *.xlsx, or {_CONVERT}",
    b"PAR1\x15": "is Parquet, not text; name it *.parquet",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF-": f"is a PDF; {_CONVERT}",
}
_OTHER_TEXT = {
    "JSON": r'\s*(\{\s*["}]|\[\s*([{\[]|\]\s*$))',
    "XML or HTML": r"(?i)\s*<(\?xml|!doctype|html|table)",
}


def open_table(file: Path, sheet: str | None, request: Request) -> AbstractContextManager[Sheet]:
    if not file.is_file():
        state = "is not a file" if file.exists() else "does not exist"
        raise file_error(file, f"{state}; give the table's path relative to the config")
    with file.open("rb") as stream:
        start = stream.read(8)
    if not start:
        raise file_error(file, f"is empty; {_CONVERT}")
    if start.startswith(_OLD_WORKBOOK):
        raise file_error(file, "is an old .xls workbook or has a password; save it as .xlsx without one")

    # Each reader imports a library of its own.
    if file.suffix.lower() in (".xlsx", ".xlsm"):
        from study_lib.study.tables.workbook import open_workbook

        return open_workbook(file, sheet, request)
    if sheet is not None:
        raise TableError([(("sheet",), f"{file.name} is no xlsx workbook and has no sheets; remove `sheet`")])
    if file.suffix.lower() == ".parquet":
        from study_lib.study.tables.parquet import open_parquet

        return open_parquet(file)
    from study_lib.study.tables.delimited import open_delimited, open_text

    for signature, text in _SIGNATURES.items():
        if start.startswith(signature):
            raise file_error(file, text)
    with open_text(file) as lines:
        opening = lines.read(1000)
    for kind, pattern in _OTHER_TEXT.items():
        if re.match(pattern, opening):
            raise file_error(file, f"is {kind}, which `cases` does not read; {_CONVERT}")
    return nullcontext(open_delimited(file, request))
