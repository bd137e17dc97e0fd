"""Whatever a file holds, the outcome is a table or a `TableError`."""

import io
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from study_lib.study.tables import TableError
from tests.study.tables.samples import read, save_text, save_workbook, values

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)
PIECES = [
    "length",
    "label",
    "x",
    "span",
    "braced",
    "sep=",
    "(m)",
    " m",
    "kN",
    "%",
    "1",
    "234",
    "0",
    "e9",
    "Total",
]
soup = st.lists(st.sampled_from([*PIECES, *',,;;\t\n\n\n\r"" .-−/([)\0\ufeff²']) | st.text(max_size=2)).map(
    "".join
)
damage = st.lists(st.tuples(st.integers(0, 10**6), st.binary(max_size=3)), min_size=1, max_size=3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


def check_outcome(file, **options):
    try:
        table = read(file, **options)
    except TableError as error:
        assert error.errors
        assert all(path or text.startswith(f"{file}:") for path, text in error.errors)
        assert len(str(error).split("\n")) == len(error.errors)
    else:
        assert table.size > 0
        assert {len(column) for column in (*table.columns.values(), table.problems)} == {table.size}


def damaged(content, changes):
    for place, new in changes:
        at = place % len(content)
        content = content[:at] + new + content[at + max(len(new), 1) :]
    return content


@seeded
@given(st.binary() | soup, st.lists(soup, max_size=1))
def test_any_text(folder, content, keep):
    check_outcome(save_text(folder, content), keep=keep)


@seeded
@given(soup, st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_any_text_below_a_header(folder, body, separator, encoding):
    content = separator.join(["length", "x", "span", "braced"]) + "\n" + body
    check_outcome(save_text(folder, content.encode(encoding, "replace")), keep=["x"])


@seeded
@given(st.lists(soup, min_size=1, max_size=5))
def test_no_row_is_lost_and_no_filled_cell_passes_as_empty(folder, cells):
    rows = "".join('7,"{0}","{0}"\n'.format(cell.replace('"', '""')) for cell in cells)
    try:
        table = read(save_text(folder, "depth,length,label\n" + rows))
    except TableError as error:
        assert "is ambiguous" in str(error)
        return
    found = values(table)
    assert found["depth"] == [7] * len(cells)
    for length, text, problem in zip(found["length"], found["label"], table.problems.tolist(), strict=True):
        assert (length is not None) + (problem is not None) == (text is not None)


@settings(seeded, max_examples=60)
@given(damage, st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
def test_a_damaged_workbook(folder, changes, part):
    file = save_workbook(folder, data=[["length", "label"], [1.5, "a"], ["2 m", "=1"]])
    with zipfile.ZipFile(io.BytesIO(file.read_bytes())) as whole, zipfile.ZipFile(file, "w") as broken:
        for name in whole.namelist():
            broken.writestr(name, damaged(whole.read(name), changes if name == part else []))
    check_outcome(file)


@seeded
@given(damage)
def test_a_damaged_parquet_file(folder, changes):
    stream = io.BytesIO()
    pq.write_table(pa.table({"length": [1.5, None], "label": ["a", "b"]}), stream, store_schema=False)
    check_outcome(save_text(folder, damaged(stream.getvalue(), changes), "cases.parquet"))
