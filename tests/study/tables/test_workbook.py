import datetime
import zipfile

import pytest

from tests.study.tables.samples import only_error, read, save_text, save_workbook, values


def rewritten(file, *changes):
    """The workbook with some of its XML replaced, as another program would have saved it."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file


def test_a_sheet_as_people_lay_it_out(tmp_path):
    rows = [
        ["Series 3"],
        [],
        [None, "Label", "Length", None, "braced", "when"],
        [None, None, "m"],
        [None, "007", 1.234, None, True, datetime.datetime(2024, 2, 1)],
        [],
        [None, 12, " 2,5 ", None, "no"],
        [None, 1.5, datetime.date(2024, 3, 1)],
        [None, "1E5", "#DIV/0!"],
    ]
    file = rewritten(save_workbook(tmp_path, data=rows), ('<dimension ref="A1:F9"', '<dimension ref="A1"'))
    table = read(file, keep=["when"])
    assert values(table) == {
        "label": ["007", "12", "1.5", "1E5"],
        "length": [1234, 2500, None, None],
        "braced": [True, False, None, None],
        "when": ["2024-02-01", None, None, None],
    }
    assert table.problems.tolist()[2:] == [
        "row 8, column 'Length': '2024-03-01' is not a number",
        "row 9, column 'Length': '#DIV/0!' is not a number",
    ]


def test_cells_mean_what_they_show(tmp_path):
    def adjust(book):
        sheet = book["data"]
        sheet["A3"].number_format = "000"
        sheet["B3"].number_format = "0.0%"
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("C3:C4")

    rows = [["label", "strain_limit", "length"], [None, "%", "m"], [7, 0.002, 3], [8, 0.3], [9, 0.4]]
    assert values(read(save_workbook(tmp_path, adjust, data=rows))) == {
        "label": ["007", "8", "9"],
        "strain_limit": [0.002, 0.003, 0.004],
        "length": [3000, 3000, None],
    }


def test_the_sheet_is_the_named_one_or_the_first_with_cases(tmp_path):
    def hide(book):
        book["old"].sheet_state = "hidden"

    notes = [["length", "between the pins"], ["depth", "overall"]]
    sheets = {
        "notes": notes,
        "old": [["length"], [1]],
        "new": [["length"], [2]],
        "More": [["length", "depth"], [3]],
    }
    file = save_workbook(tmp_path, hide, **sheets)
    assert [values(read(file, sheet=name))["length"] for name in (None, "old", "more")] == [[2], [1], [3]]
    assert only_error(file, sheet="nwe") == (("sheet",), "cases.xlsx has no sheet 'nwe'; did you mean 'new'?")


FORMULAS = [["length", "note"], [1, "=1+1"], ["=A2*2"]]
UNSTORED = '<c r="A3"><f>A2*2</f><v /></c>'
CALCULATED = (' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize("stored", ["<v />", "<v>0</v>"])
def test_a_formula_without_a_stored_value_is_named(tmp_path, stored):
    file = rewritten(save_workbook(tmp_path, data=FORMULAS), (UNSTORED, f'<c r="A3"><f>A2*2</f>{stored}</c>'))
    assert only_error(file)[1].startswith(":3: cell A3 (column 'length') is a formula without a stored value")


@pytest.mark.parametrize(
    ("kind", "stored", "lengths"), [("n", "2", [1, 2]), ("n", "0", [1, 0]), ("str", "", [1])]
)
def test_a_formula_gives_its_stored_value(tmp_path, kind, stored, lengths):
    cell = f'<c r="A3" t="{kind}"><f>A2*2</f><v>{stored}</v></c>'
    file = rewritten(save_workbook(tmp_path, data=FORMULAS), (UNSTORED, cell), CALCULATED)
    assert values(read(file)) == {"length": lengths}


def test_a_damaged_workbook_is_an_error(tmp_path):
    assert "cannot be read as an xlsx" in only_error(save_text(tmp_path, "length\n1\n", "text.xlsx"))[1]
    file = rewritten(save_workbook(tmp_path, data=[["length"]] + [[1]] * 300), ("</sheetData>", "</broken>"))
    assert "cannot be read as an xlsx" in only_error(file)[1]


def test_a_zip_bomb_is_refused_from_its_directory(tmp_path):
    file = save_workbook(tmp_path, data=[["length"], [1]])
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/worksheets/sheet2.xml", "")
        archive.getinfo("xl/worksheets/sheet2.xml").file_size = 900 * 10**6
    path, text = only_error(file)
    assert path == ("file",) and "901 MB unpacked" in text and "500 MB" in text
