"""A table is never read in a way that the user cannot know of."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from study_lib.data.quantities import Integer, Number
from study_lib.data.units import ANY_UNIT
from study_lib.study import tables
from tests.study.tables.samples import errors, only_error, read, save_text, save_workbook, values

SEED = {"seed": Integer("", unit=ANY_UNIT), "length": Number("", unit="mm")}
SEEDS = [7, 1234567890123456781, None, 1234567890123456782, 2**63 - 1, -(2**53) - 1]


@pytest.fixture(params=["held", "streamed"])
def any_size(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(tables, "CELLS_IN_MEMORY", 0)
        monkeypatch.setattr(tables.formats, "BLOCK_CELLS", 1)


def kept(folder, unit, keep=("x",)):
    table = read(save_text(folder, f"length;x ({unit})\n1;2\n"), keep=keep)
    return values(table)["x"][0], table.fields["x"].unit, " ".join(table.notices)


@pytest.mark.parametrize(
    ("unit", "value", "base"),
    [
        ("tonf", 19613.3, "N"),
        ("kN-m", 2e6, "N mm"),
        ("KN.M", 2e6, "N mm"),
        ("kip-ft", 2711635.8966628, "N mm"),
        ("kg/cm2", 0.196133, "MPa"),
        ("kN m2", 2e9, "N mm^2"),
        ("°F", -50 / 3, "°C"),
    ],
)
def test_a_newly_understood_unit_is_converted_and_announced(tmp_path, unit, value, base):
    found, found_base, said = kept(tmp_path, unit)
    assert (found, found_base) == (pytest.approx(value, rel=1e-11), base)
    assert "remove any factor" in said


@pytest.mark.parametrize(
    ("unit", "remedy"),
    [
        ("t", "write tf"),
        ("Ton", "write tf"),
        ("lb", "write lbf"),
        ("kNs", "unit: ..."),
        ("crl", "unit: none"),
    ],
)
def test_an_ambiguous_or_unknown_unit_is_named_with_its_remedy(tmp_path, unit, remedy):
    value, base, said = kept(tmp_path, unit)
    assert (value, base) == (2, "")
    assert f"'x ({unit})'" in said and remedy in said
    assert kept(tmp_path, unit, {"x": ("x", "none")}) == (2, "", "")


@pytest.mark.parametrize(
    ("unit", "said"), [("M", "from m to mm"), ("s", "from s to h"), ("kN", "from kN to N")]
)
def test_a_bracket_that_changes_numbers_is_announced(tmp_path, unit, said):
    assert f"'x ({unit})' {said}" in kept(tmp_path, unit)[2]
    assert "remove any factor" not in kept(tmp_path, unit)[2]
    assert kept(tmp_path, unit, {"x": ("x", "none")}) == (2, "", "")


def test_a_unit_that_changes_nothing_or_is_in_the_config_needs_no_notice(tmp_path):
    assert kept(tmp_path, "N/mm2") == (2, "MPa", "")
    assert kept(tmp_path, "t", {"x": ("x", "kN")}) == (2000, "N", "")


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize(
    "second", ["label,Length (ft)", "Length (m),label", "label,length", "name,L [ft]", ",ft", "label,depth"]
)
def test_a_second_header_that_differs_stops_the_run(tmp_path, second, workbook):
    text = f"label,Length (m)\nA,3\n\n{second}\nB,10"
    rows = [line.split(",") for line in text.split("\n")]
    file = save_workbook(tmp_path, data=rows) if workbook else save_text(tmp_path, text)
    assert only_error(file)[1].startswith(":4: a second header")


def test_a_header_that_only_repeats_is_skipped(tmp_path, any_size):
    text = "label,length,x\n,m,kN\nA,3,1\nLabel,LENGTH,x\n,m,kN\nlength,n/a,2\nlabel,length,x\n"
    table = read(save_text(tmp_path, text), keep=["x"])
    assert values(table) == {"label": ["A", "length"], "length": [3000, None], "x": [1000, 2000]}
    assert only_error(save_text(tmp_path, text + ",ft,kN\n"), keep=["x"])[1].startswith(":8: a second header")


@pytest.mark.parametrize(
    ("text", "noticed"),
    [
        ("D,D units\n3,in", True),
        ("Unit of D,note,D\nzoll,a,3", True),
        ("D,Unit\n3,zoll", True),
        ("D,\n3,in\n4,mm", True),
        ("D,unit weight\n3,78.5", False),
        ("D,braced?\n3,N", False),
    ],
)
def test_a_column_of_units_is_noticed(tmp_path, text, noticed):
    table = read(save_text(tmp_path, text), columns={"depth": "D"})
    assert ["the numbers of 'D' are taken in mm" in notice for notice in table.notices] == [True] * noticed


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("1.250\n0,5", "cell A2 (column 'length'): '1.250' is read as 1250,"),
        ("1,250\n0.5", "'1,250' is read as 1250,"),
        ("1,250\n0,5", "'1,250' is read as 1.250 (a decimal)"),
        ("1.250\n0.5", None),
    ],
)
def test_a_mark_that_other_cells_decide_is_announced(tmp_path, cells, said):
    notices = read(save_text(tmp_path, "length\n" + cells)).notices
    assert [said in notice for notice in notices] == [True] * bool(said)


@pytest.mark.parametrize(("text", "noticed"), [("x (kN)\n1\n(2)", 1), ("x\n1\nn/a\n3", 1), ("x\n1\na\nb", 0)])
def test_a_cell_that_turns_numbers_to_text_is_named(tmp_path, text, noticed):
    notices = read(save_text(tmp_path, text), keep=["x"]).notices
    assert [notice[:7] for notice in notices if "so the column is text" in notice] == ["cell A3"] * noticed


def test_text_that_is_not_unicode(tmp_path):
    file = save_text(tmp_path, "label;length\nСтойка;3\n".encode("cp1251"))
    assert "read as Windows-1252" in read(file).notices[0]
    assert "give `encoding`" in errors(file, columns={"depth": "Высота"})[-1][1]
    table = read(file, encoding="windows-1251")
    assert (values(table)["label"], table.notices) == (["Стойка"], [])
    assert only_error(file, encoding="utf-8")[0] == ("encoding",)
    for encoding in ("ascii", "utf-8", "utf-16"):
        text = "label\na\n" if encoding == "ascii" else "label\nСтойка\n"
        assert read(save_text(tmp_path, text.encode(encoding))).notices == []


def test_temperatures(tmp_path):
    assert values(read(save_text(tmp_path, "span (°F)\n932\n20 °C\n")))["span"] == [500, 20]
    assert values(read(save_text(tmp_path, "span (K)\n300\n")))["span"] == [300]
    in_celsius = {"span": Number("", unit="°C")}
    assert values(read(save_text(tmp_path, "span\n20\n300 K\n"), inputs=in_celsius))["span"] == [20, 26.85]
    for text in ("span\n20 °C\n300 K\n", "span (K)\n300\n68 °F\n"):
        assert only_error(save_text(tmp_path, text))[1].startswith(":3: cell A3 (column 'span")


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
def test_whole_numbers_stay_exact(tmp_path, kind, any_size):
    rows = [["seed", "length"], *([str(seed or ""), "1"] for seed in SEEDS)]
    file = save_text(tmp_path, "\n".join(map(",".join, rows)))
    if kind == "xlsx":
        file = save_workbook(tmp_path, data=rows)
    elif kind == "parquet":
        pq.write_table(pa.table({"seed": SEEDS}), file := tmp_path / "cases.parquet")
        assert values(read(file, keep=["seed"]))["seed"] == SEEDS
    assert values(read(file, inputs=SEED))["seed"] == SEEDS


def test_whole_numbers_that_cannot_be_exact_are_refused(tmp_path):
    too_large = save_text(tmp_path, f"seed\n1\n{2**63}\n")
    assert (
        "cell A3 (column 'seed'): '9223372036854775808' is too large" in only_error(too_large, inputs=SEED)[1]
    )
    rounded = save_workbook(tmp_path, data=[["seed"], [1.234567890123456e18]])
    assert "may have lost digits" in only_error(rounded, inputs=SEED)[1]
    mixed = read(save_text(tmp_path, f"seed\n2.5\n{2**53 + 1:,}\n".replace(",", "'")), inputs=SEED)
    assert values(mixed)["seed"] == [None, 2**53 + 1]
    assert "2.5 is not a whole number" in mixed.problems.tolist()[0]


def test_every_column_is_kept_without_a_model(tmp_path):
    table = tables.read_columns(
        save_text(tmp_path, "Coupon 3\n\nLabel;Strain (%);P(crl);status\n007;0,2;3;ok\n")
    )
    assert values(table) == {"label": ["007"], "Strain": [0.002], "P(crl)": [3], "table_status": ["ok"]}
    titled = tables.read_columns(save_text(tmp_path, "Coupon 3\n\nx,y\n1,2\n"))
    assert titled.notices == ["row 3 is taken as the header, and the rows above it are skipped"]


def test_through_the_commands(lab):
    lab.write("def f(seed: int, heat: float):\n    return {'last': seed % 10, 'given': heat}\n", "own.py")
    text = f"label;seed;heat (°F);Заметка\nСтойка;{SEEDS[1]};932;a\nb;{SEEDS[3]};212;b\n"
    save_text(lab.folder, text.encode("cp1251"))
    listed = f"[{{seed: {SEEDS[1]}, heat: 500 °C}}, {{seed: {SEEDS[3]}, heat: 212 °F}}]"
    lab.write_sweep("cases: {file: cases.csv, encoding: windows-1251}", "own.py:f")
    lab.write(lab.config.read_text() + f"  b: {{model: 'own.py:f', cases: {listed}}}\n")
    run = lab.command("run", "study.yaml", "--no-report")
    assert run.returncode == 0, run.stderr
    assert "study.yaml:4: cases.csv: converted by the units in the file: 'heat (°F)'" in " ".join(
        run.stderr.split()
    )
    assert "(sweep a)" in run.stderr and "Some columns of tables are not used (Заметка)" in run.stderr
    for sweep in "ab":
        expected = pd.DataFrame({"seed": [SEEDS[1], SEEDS[3]], "last": [1.0, 2], "given": [500.0, 100]})
        pd.testing.assert_frame_equal(lab.rows(sweep)[list(expected)], expected, check_exact=True)
    assert lab.study().remarks == [
        f"{lab.config}:4: columns of cases.csv that are not used: Заметка (sweep a)"
    ]
    assert lab.errors("sweeps.a.cases.encoding=russian")[0].startswith("4: encoding: 'russian' is unknown")
