import datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.study.tables.samples import only_error, read, save_text, values


def save(folder, columns, schema=None):
    pq.write_table(pa.table(columns, schema), folder / "cases.parquet", row_group_size=2)
    return folder / "cases.parquet"


@pytest.mark.parametrize(
    "column",
    [
        pa.array([0.1, None, 3.0]),
        pa.array([0.1, float("nan"), 3.0]),
        pa.array([0.1, None, 3.0], pa.float32()),
        pa.array([Decimal("0.10"), None, Decimal("3.00")]),
        pa.array([" 0.1", "", "0.3 cm"], pa.large_string()),
        pa.array(["0,1", None, "3"]).dictionary_encode(),
    ],
    ids=lambda column: str(column.type),
)
def test_any_type_that_holds_numbers(tmp_path, column):
    table = read(save(tmp_path, {"Length": column, "x": column, "nested": [[1], [], None]}))
    assert values(table) == {"length": [0.1, None, 3]}
    assert (table.problems.tolist(), table.unused) == ([None] * 3, ["x", "nested"])


def test_other_types(tmp_path):
    columns = {
        "label": [7, None],
        "braced": [True, None],
        "length": [1.0, float("inf")],
        "depth": [None, None],
        "day": [datetime.date(2024, 2, 1), None],
    }
    table = read(save(tmp_path, columns), keep=["day"])
    assert values(table) == columns | {"label": ["7", None], "length": [1, None], "day": ["2024-02-01", None]}
    assert table.problems.tolist() == [None, "row 2, column 'length': 'inf' is not a number"]


def test_a_fields_unit_is_used(tmp_path):
    schema = pa.schema([pa.field("load", pa.int32(), metadata={"unit": "kN"}), pa.field("length", pa.int8())])
    table = read(save(tmp_path, {"load": [2], "length": [1]}, schema), keep=["load"])
    assert (values(table), table.fields["load"].unit) == ({"load": [2000], "length": [1]}, "N")


def test_errors(tmp_path):
    assert "in column 'length'" in only_error(save(tmp_path, {"length": [[1]]}))[1]
    assert "no rows" in only_error(save(tmp_path, {"length": pa.array([], pa.float64())}))[1]
    assert "cannot be read as Parquet" in only_error(save_text(tmp_path, "length\n1\n", "text.parquet"))[1]


def test_too_many_rows_are_refused_from_the_footer(tmp_path):
    table = pa.table({"length": pa.nulls(10**6)})
    with pq.ParquetWriter(tmp_path / "long.parquet", table.schema) as writer:
        for _ in range(101):
            writer.write_table(table)
    _, text = only_error(tmp_path / "long.parquet")
    assert "101,000,000 rows" in text and "100,000,000" in text
