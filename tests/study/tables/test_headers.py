import pytest

from study_lib.data.fields import Field
from study_lib.data.quantities import Number
from tests.study.tables.samples import errors, only_error, read, save_text, values


def test_columns_win_over_own_matches_and_may_share_a_header(tmp_path):
    file = save_text(tmp_path, "length,Le,Section,note,\n1,2,HEB 200,x,y\n")
    table = read(file, columns={"length": ("le", "in"), "depth": "Le", "label": "Section"})
    assert values(table) == {"length": [50.8], "depth": [2], "label": ["HEB 200"]}
    assert table.unused == ["length", "note", "column E (no header)"]
    assert table.fields == {"label": Field("label", "text")}


def test_the_sweeps_other_keys_win_over_own_matches(tmp_path):
    table = read(save_text(tmp_path, "length,depth,Depth\n1,x,3\n"), set_elsewhere=["depth"])
    assert (values(table), table.unused) == ({"length": [1]}, ["depth", "Depth"])
    assert table.problems.tolist() == [None]


def test_a_kept_header_feeds_an_input_only_under_that_very_name(tmp_path):
    table = read(save_text(tmp_path, "Section,Length (m)\nIPE 80,2\n"), keep=["Section", "length"])
    assert values(table) == {"Section": ["IPE 80"], "length": [2000]}
    assert list(table.fields) == ["Section"]


def test_headers_that_differ_in_case_stay_apart(tmp_path):
    file = save_text(tmp_path, "e,E,Iy,iy (cm)\n1,2,3,4\n")
    table = read(file, inputs={"E": Number(""), "e": Number("")}, keep=["iy", "Iy"])
    assert values(table) == {"e": [1], "E": [2], "Iy": [3], "iy": [40]}


def test_all_errors_of_the_header_come_together(tmp_path):
    file = save_text(tmp_path, "title\nlength,Length (m),depth (kN),Nu,x,id\n1,2,3,4,5,6\n")
    found = errors(file, columns={"yield_stress": ("x", "mm"), "section": ("id", "mm")}, keep=["x", "N_u"])
    in_config = {path: text for path, text in found if path}
    assert "did you mean 'Nu'" in in_config["keep", 1]
    assert "cannot be converted to MPa" in in_config["columns", "yield_stress"]
    assert "remove its unit" in in_config["columns", "section"]
    rivals, unit = (text for path, text in found if path is None)
    assert rivals.startswith(f"{file}:2: the columns 'length' (column A) and 'Length (m)' (column B)")
    assert unit.startswith(f"{file}:2: column 'depth (kN)'")


def test_one_name_cannot_take_two_columns(tmp_path):
    file = save_text(tmp_path, "a,b,b\n1,2,3\n")
    assert "(column C)" in only_error(file, keep=["b"])[1]
    assert errors(file, columns={"length": "a"}, keep={"length": "b"})[-1][0] == ("keep", "length")


def test_a_misspelt_unit_is_an_error_unless_the_config_gives_one(tmp_path):
    file = save_text(tmp_path, "L (metrs),λ(le-d)\n2,3\n")
    assert "unit: ..." in only_error(file, columns={"length": "L"})[1]
    table = read(file, columns={"length": ("L (metrs)", "m"), "strain_limit": "λ(le-d)"})
    assert values(table) == {"length": [2000], "strain_limit": [3]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("length,strain_limit\nm,%\n1.005,0.2\n", {"length": [1005], "strain_limit": [0.002]}),
        ("Length (Mm),DEPTH (M)\n1,2\n", {"length": [1], "depth": [2000]}),
        ("length (m),label\nm,text\n1,a\n", {"length": [1000], "label": ["a"]}),
        ("strain_limit,section\n-,-\n1,tube\n", {"strain_limit": [1], "section": ["tube"]}),
        ("strain_limit,section\n-,box\n1,tube\n", {"strain_limit": [None, 1], "section": ["box", "tube"]}),
        ("length,label\n,m\n1,h\n", {"length": [None, 1], "label": ["m", "h"]}),
        ("length,depth\nn/a,tbd\n1,2\n", {"length": [None, 1], "depth": [None, 2]}),
        ("length,depth\nm,5\n1,2\n", {"length": [None, 1], "depth": [5, 2]}),
        ("length,area\nm,10^3 mm^2\n1,2\n", {"length": [1000]}),
        ("section,load\n,kN\ntube,2\n", {"section": ["tube"]}),
        ("span [kN]\n2\n3 N\n", {"span": [2000, 3]}),
    ],
)
def test_a_row_of_units_is_told_from_a_case(tmp_path, content, expected):
    assert values(read(save_text(tmp_path, content))) == expected


@pytest.mark.parametrize("content", ["length (m)\nmm\n1\n", "length\nkN\n1\n", "length,depth\nm,mmm\n1,2\n"])
def test_a_wrong_unit_below_the_header_is_an_error(tmp_path, content):
    assert only_error(save_text(tmp_path, content))[1].startswith(":2: column")


def test_cases_above_the_header_are_not_passed_over(tmp_path):
    _, text = only_error(save_text(tmp_path, "length\n1\n2\n\nlength,depth\n3,4\n"))
    assert text.startswith(":1: rows 1 and 5 both begin a table")
