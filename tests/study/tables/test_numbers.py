import numpy as np
import pytest

from study_lib.data.fields import Field
from study_lib.data.units import parse_quantity
from study_lib.study.tables import formats
from tests.study.tables.samples import only_error, read, save_text, values


def lengths(folder, *cells, header="length"):
    return read(save_text(folder, "\n".join([f"label\t{header}", *(f"a\t{cell}" for cell in cells)])))


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("odd_cell", ["1", "x"])
def test_numbers_are_pythons_own_floats(tmp_path, mark, odd_cell):
    draws = np.random.default_rng(0).integers(0, 2**63 - 2**52, 3000).view(float).tolist()
    texts = [form % draw for draw in draws for form in ("%r", "%.25e", "-%.9g")]
    texts += ["9007199254740993", "2.2250738585072011e-308", "+.5", "5.", "0.1" + "0" * 500 + "1"]
    table = lengths(tmp_path, odd_cell, *(text.replace(".", mark) for text in texts))
    assert values(table)["length"][1:] == [float(text) for text in texts]


@pytest.mark.parametrize(
    "cell", ["1.005 m", "36in", "1/3 m", "1/1000", "2.1e3 mm", "−0.07 ft", "0.1234567890123456"]
)
def test_a_cell_is_the_same_quantity_as_in_a_config(tmp_path, cell):
    assert values(lengths(tmp_path, cell))["length"] == [parse_quantity(cell, "mm")]


def test_a_cells_own_unit_wins_over_the_columns(tmp_path):
    assert values(lengths(tmp_path, "1.005", "30 cm", "1/4", header="length (m)"))["length"] == [
        1005,
        300,
        250,
    ]


@pytest.mark.parametrize(
    "cell",
    [
        *("abc", "1_1", "NaN", "inf", "1e999", "n/a", "-", "#DIV/0!", "0x10", "10²", "(5)", "5-", "1 2"),
        *("ca. 3", "1.2.3", "1,23,4", "3 kN", "5 %", "1/0", "2024-02-01", "1/2/2024", "3 m 20", "1e308 m"),
    ],
)
def test_a_cell_that_is_no_number_spoils_its_row_only(tmp_path, cell):
    table = lengths(tmp_path, "1.5", cell, "2")
    assert values(table)["length"] == [1.5, None, 2]
    before, problem, after = table.problems.tolist()
    assert (before, after) == (None, None)
    assert problem.startswith("row 3, column 'length': ")


def test_a_rows_problems_are_all_named_with_the_row_that_the_user_sees(tmp_path):
    table = read(save_text(tmp_path, "Title\n\nlength,braced\nmm,\n1,Yes\n\nx,maybe\n2,0\n3,\n"))
    assert values(table)["braced"] == [True, None, False, None]
    assert table.problems.tolist()[1] == (
        "row 7, column 'length': 'x' is not a number; column 'braced': 'maybe' is neither true nor false"
    )


@pytest.mark.parametrize("chunk", [1, 1000])
@pytest.mark.parametrize(
    ("content", "length"),
    [
        ("length;depth\n1,234;1\n2,5;1", 1.234),
        ("length;depth\n1,234;0,125", 1.234),
        ("length;note\n1,234;0,5", 1.234),
        ("length;depth\n1,234 m;0,5", 1234),
        ("length;depth\n1.234;1\n1;0,5", 1234),
        ("length;depth\n1.234;1", 1.234),
        ("length;depth\n1.234;0,5\n2.5;1", 1.234),
        ('length,depth\n"1,234",0.5', 1234),
        ('length,depth\n"1,234","1,000,000"', 1234),
        ('length,note\n1.234,"1,2"', 1.234),
    ],
)
def test_other_numbers_settle_the_decimal_mark(tmp_path, monkeypatch, content, length, chunk):
    monkeypatch.setattr(formats, "BLOCK_CELLS", chunk)
    assert values(read(save_text(tmp_path, content)))["length"][0] == length


@pytest.mark.parametrize(
    "content",
    [
        'depth,length\n1,2\n3,"1,234"',
        "depth;length\n1;2\n3;1,234",
        "depth;length\n1;2\n3;1,234 m\n4;5,678",
        "label;length\n1.1;2\n1.2;1,234",
        "depth\tlength\n1\t2,5\n1\t1,234\n1\t2.5",
    ],
)
def test_without_a_clue_the_cell_is_named(tmp_path, content):
    _, text = only_error(save_text(tmp_path, content))
    assert text.startswith(":3: cell B3 (column 'length'): '1,234")
    assert "write '1234" in text and "or '1,2340" in text


def test_one_decimal_comma_between_commas_does_not_make_thousands(tmp_path):
    assert "'2.125' is ambiguous" in only_error(save_text(tmp_path, 'length,depth\n"1,5",2.125'))[1]


@pytest.mark.parametrize(
    ("header", "cells", "expected", "unit"),
    [
        ("x", ["1", "", "2,5"], [1, None, 2.5], ""),
        ("x (kN)", ["1.5", "3 MN"], [1500, 3e6], "N"),
        ("x", ["3 m", "20cm"], [3000, 200], "mm"),
        ("x (crl)", ["2"], [2], ""),
        ("x (d)", ["2"], [2], ""),
        ("x (kg/m)", ["2"], [2], ""),
        ("x", ["", ""], [None, None], ""),
    ],
)
def test_a_kept_column_of_numbers(tmp_path, header, cells, expected, unit):
    table = read(
        save_text(tmp_path, "\n".join([f"length;{header}", *(f"1;{cell}" for cell in cells)])), keep=["x"]
    )
    assert (values(table)["x"], table.fields["x"]) == (expected, Field("x", "number", unit))


@pytest.mark.parametrize(
    "cells",
    [
        *(["1_1", "2"], ["007", "12"], ["304", "304L"], ["304 L", "316 L"], ["1,234", "n/a"], ["nan", "1"]),
        *(["3 m", "4"], ["3 m", "4 kN"], ["3pt", "4pt"], ["12345678901234567891", "1"]),
    ],
)
def test_a_kept_column_of_text_stays_as_typed(tmp_path, cells):
    table = read(save_text(tmp_path, "\n".join(["x", *cells])), keep=["x"])
    assert (values(table)["x"], table.fields["x"].kind) == (cells, "text")
    assert table.problems.tolist() == [None, None]


def test_a_kept_header_with_a_unit_is_labelled_without_it(tmp_path):
    table = read(save_text(tmp_path, "Load (kN)\n2\n"), keep=["Load (kN)"])
    assert values(table) == {"Load (kN)": [2000]}
    assert table.fields["Load (kN)"] == Field("Load (kN)", "number", "N", "Load")


def test_a_unit_in_the_config_promises_numbers(tmp_path):
    table = read(save_text(tmp_path, "Nu\n2\nn/a\n"), keep={"measured": ("Nu", "kN")})
    assert values(table) == {"measured": [2000, None]}
    assert table.problems.tolist() == [None, "row 3, column 'Nu': 'n/a' is not a number"]


@pytest.mark.parametrize(
    ("last", "problem"), [("Total,3", "row 4, a row of totals, not a case"), ("Total,5", None), ("c,3", None)]
)
def test_a_row_of_totals_is_not_solved(tmp_path, last, problem):
    assert read(save_text(tmp_path, f"note,length\na,1\nb,2\n{last}\n")).problems.tolist() == [
        None,
        None,
        problem,
    ]
