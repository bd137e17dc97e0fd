import os
import subprocess
import sys

import pytest

from study_lib.study.tables import formats
from tests.study.tables.samples import only_error, read, save_text, values

CLEAN = (
    "label,length,yield_stress,section\n007,3000,355.5,tube\nStütze – 2,1250.25,-0.5,Box\n1E5,12000,,tube\n"
)
EXPECTED = {
    "label": ["007", "Stütze – 2", "1E5"],
    "length": [3000, 1250.25, 12000],
    "yield_stress": [355.5, -0.5, None],
    "section": ["tube", "Box", "tube"],
}
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_cell(change, separator=","):
    return "".join(separator.join(map(change, line.split(","))) + "\n" for line in CLEAN.splitlines())


AS_SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": GERMAN,
    "thousands points": GERMAN.replace("3000", "3.000").replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("3000", '"3,000"').replace("12000", '"12,000"'),
    "thousands spaces": GERMAN.replace("1250", "1\u202f250").replace("12000", "12\xa0000"),
    "thousands apostrophes": CLEAN.replace("1250", "1'250"),
    "quoted decimal commas": each_cell(lambda cell: f'"{cell.replace(".", ",")}"'),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": each_cell(lambda cell: f'"{cell}"', "   "),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "separate accents": CLEAN.replace("ü", "u\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "sep line after a mark": ("sep=;\r\n" + GERMAN).encode("utf-8-sig"),
    "titles": 'Tests, series 3; "draft"\n"two\nlines"\nlength,3000\n\n' + CLEAN,
    "a date below a title": "Section\n2024-02-01\n" + CLEAN,
    "group names": ",geometry,,section\n" + CLEAN,
    "commented header": "# made by a script\n# " + CLEAN,
    "units row": f"{HEADER}\n,mm,N/mm²,\n{BODY}",
    "bracketed units row": f"{HEADER}\n[-],[mm],(MPa),-\n{BODY}",
    "blank rows": f"\n\n{HEADER}\n\n" + BODY.replace("\n", "\n,,,\n  \n\n"),
    "blank columns": "," + each_cell(str, ",,").replace("\n", ",\n,"),
    "separators after the rows only": f"{HEADER}\n" + BODY.replace("\n", ",,\n"),
    "separators after the header only": f"{HEADER},,\n{BODY}",
    "header spelling": f" Label ,LENGTH (MM),Yield Stress[Mpa],Section（-）\n{BODY}",
    "padding": each_cell(lambda cell: f" {cell}\xa0"),
    "padded quotes": each_cell(lambda cell: f' "{cell}" '),
    "Unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("3000", "３０００"),
    "units in cells": CLEAN.replace("3000", "3 m").replace("1250.25", "125.025cm"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("chunk", [1, 1000])
@pytest.mark.parametrize("form", AS_SAVED)
def test_every_form_gives_the_rows_of_the_clean_file(tmp_path, monkeypatch, form, chunk):
    monkeypatch.setattr(formats, "BLOCK_CELLS", chunk)
    table = read(save_text(tmp_path, AS_SAVED[form]))
    assert values(table) == EXPECTED
    assert (table.size, table.problems.tolist(), table.unused) == (3, [None] * 3, [])


@pytest.mark.parametrize("chunk", [1, 5, 11, 1000])
def test_a_quoted_cell_may_span_lines_and_chunks(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(formats, "BLOCK_CELLS", chunk)
    table = read(save_text(tmp_path, 'length,label\n1,"a\n2,b\n""c"""\n\nx,6" pipe\n'))
    assert values(table)["label"] == ['a\n2,b\n"c"', '6" pipe']
    assert table.problems.tolist() == [None, "row 4, column 'length': 'x' is not a number"]


@pytest.mark.parametrize("body", ['1,"a\n2,b\n', '1,"a\n2,"b\n3,c\n', '"1,a\n2,b'])
def test_an_open_quote_does_not_swallow_rows(tmp_path, body):
    _, text = only_error(save_text(tmp_path, "length,label\n5,e\n" + body))
    assert text.startswith(':3: a quote (") is not closed')


def test_cells_beyond_the_header_may_have_shifted(tmp_path):
    _, text = only_error(save_text(tmp_path, "length,depth\n1,2\n1,5,2\n"))
    assert text.startswith(":3: this row has 3 cells and the header has 2")


def test_a_short_row_ends_in_empty_cells(tmp_path):
    assert values(read(save_text(tmp_path, "length,depth\n1\n2,3\n"))) == {
        "length": [1, 2],
        "depth": [None, 3],
    }


def test_a_single_column_may_have_decimal_commas(tmp_path):
    assert values(read(save_text(tmp_path, "Yield stress\n1,5\n2\n"))) == {"yield_stress": [1.5, 2]}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "is empty"),
        ("\n \n", "has no header"),
        ("length\n\n", ":1: there are no rows"),
        ("lenght,dpth\n1,2\n", ":1: no header feeds an input (found 'lenght', 'dpth')"),
        ('[\n {"length": 1}\n]', "is JSON"),
        ('{"length": [1]}'.encode("utf-16"), "is JSON"),
        ("<html><table>", "is XML or HTML"),
        (b"PK\x03\x04....", "*.xlsx"),
        (b"\xd0\xcf\x11\xe0....", "old .xls"),
        (b"\x1f\x8b\x08....", "compressed"),
        ("length\n" + "1" * 4_000_000, ":2: a line has over a million characters"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_table_is_refused_by_name(tmp_path, content, said):
    assert said in only_error(save_text(tmp_path, content))[1]


def test_the_file_and_the_sheet_are_errors_of_the_config(tmp_path):
    assert only_error(tmp_path / "absent.csv")[0] == ("file",)
    assert only_error(tmp_path)[0] == ("file",)
    assert only_error(save_text(tmp_path, CLEAN), sheet="A")[0] == ("sheet",)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    file = save_text(tmp_path, CLEAN)
    os.truncate(file, 600 * 10**6)
    _, text = only_error(file)
    assert "600 MB" in text and "500 MB" in text


def test_too_many_lines_are_refused_unparsed(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MAX_ROWS", 10)
    assert read(save_text(tmp_path, "length\n" + "1\n" * 10)).size == 10
    assert "has 11 rows" in only_error(save_text(tmp_path, "length\n" + "1\n" * 11))[1]


def test_no_library_is_imported_before_it_is_needed(tmp_path):
    script = f"""
import sys, pathlib
import study_lib.study.config.cases
assert "pyarrow" not in sys.modules
from study_lib.study.tables import NamedColumn, Request, read_cases
file = pathlib.Path({str(save_text(tmp_path, GERMAN + " "))!r})
read_cases(Request(file, {{}}, [NamedColumn((), "length", "length")]))
assert not {{"pandas", "openpyxl", "pint"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
