"""Other people's tables load as they are. They are not part of the project, so these tests may skip."""

import csv

import pytest

from study_lib.data.quantities import Number
from tests.study.tables.samples import DATASETS, INPUTS, needs_datasets, only_error, read, values

pytestmark = needs_datasets


@pytest.mark.parametrize(
    ("name", "size", "text_columns"),
    [
        ("stainless_column_tests.csv", 229, {"material_grade", "buckling_axis"}),
        ("cold_formed_built_up_tests.csv", 1037, {"Test_ID", "BC"}),
        ("aisc_w_shapes.csv", 289, {"shape", "WGo"}),
    ],
)
def test_every_cell_is_what_the_standard_library_reads(name, size, text_columns):
    with (DATASETS / name).open(encoding="utf-8-sig", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if any(row.values())]
    table = read(DATASETS / name, keep=[header for header in rows[0] if header])
    assert (table.size, table.unused, table.problems.options) == (size, [], ())
    assert {table.fields[header].kind for header in text_columns} == {"text"}
    for header, found in values(table).items():
        cells = [row[header].strip() for row in rows]
        convert = str if table.fields[header].kind == "text" else float
        assert found == [convert(cell) if cell else None for cell in cells], header


def test_the_workbook():
    inputs = INPUTS | {name: Number("", unit="mm") for name in ("diameter", "thickness", "top", "bottom")}
    columns = {
        "thickness": "thinkness (mm)",
        "top": "eccentricity (mm)",
        "bottom": "eccentricity (mm)",
        "yield_stress": "f0.2(MPa)",
    }
    file = DATASETS / "stainless_chs_eccentric.xlsx"
    table = read(file, inputs=inputs, columns=columns, keep={"measured": "Max_Load (kN)"})
    found = values(table)
    assert (table.size, table.unused, table.problems.options) == (955, ["fu(MPa)", "n"], ())
    assert all(None not in column for column in found.values())
    assert found["top"] == found["bottom"]
    assert set((table.columns["length"] / table.columns["diameter"]).round()) == {4, 8, 12}
    assert table.fields["measured"].unit == "N" and min(found["measured"]) > 1000


def test_json_is_refused():
    assert "is JSON" in only_error(DATASETS / "european_i_shapes.json")[1]
