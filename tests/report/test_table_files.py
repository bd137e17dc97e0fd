import csv
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from openpyxl import load_workbook

from study_lib.report.display import in_words, rounded, told_apart
from tests.report.studies import Results

LABELS = [
    "=1+1",
    "-x",
    "@sum",
    "+1",
    "a|b",
    "$5 & 10 % a_b #1 {c} ~^ \\end",
    "[1] *a* `b` <b>",
    "λ̄ σ ≤ Ω ±2° mm² Eₜ",
    "Žižek Müller ðą",
    "Стойка 柱 🙂",
    "two\nlines\x07",
]
LOAD = 1234567.8901234567


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    results = Results(tmp_path_factory.mktemp("tables"), units={"load": "kN"})
    cases = pd.DataFrame({"label": LABELS, "load": LOAD, "tiny": np.geomspace(-1e-9, -1, len(LABELS))})
    results.add("a", cases, fields={"load": {"unit": "N", "label": "Peak load"}})
    results.report("kind: comparison, title: 'T_1 at 5 % for $2 – λ', rows: label, value: [load, tiny]")
    results.report("kind: comparison, name: wide, rows: load, across: label, value: tiny, baseline: a|b")
    results.add("b", pd.DataFrame({"x": np.arange(2100), "y": 1.0}))
    results.report("kind: comparison, name: long, sweep: b, rows: x, value: y")
    return results.folder / "tables"


def test_the_csv_keeps_every_digit_in_the_models_unit_and_defuses_formulas(tables):
    with (tables / "r.csv").open(newline="", encoding="utf-8") as file:
        head, *rows = csv.reader(file)
    assert head == ["label", "load", "tiny"]
    assert [row[0] for row in rows] == ["'" + label for label in LABELS[:4]] + LABELS[4:]
    assert float(rows[0][1]) == LOAD
    assert rows[-1][2] == "-1"
    assert (tables / "wide.csv").read_text(encoding="utf-8").startswith("load,'=1+1,'-x,")


def test_the_workbook_keeps_every_digit_in_the_display_unit_and_holds_no_formula(tables):
    sheet = load_workbook(tables / "r.xlsx").active
    assert [cell.value for cell in sheet[1]] == ["Label", "Peak load (kN)", "Tiny"]
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert sheet["B2"].value == LOAD * 0.001


def test_markdown_shows_each_label_as_typed(tables):
    tokens = MarkdownIt().enable("table").parse((tables / "r.md").read_text(encoding="utf-8"))
    cells = [tokens[place + 1] for place, token in enumerate(tokens) if token.type == "td_open"]
    texts = ["".join(part.content for part in cell.children if part.type == "text") for cell in cells]
    assert texts[::3] == [*LABELS[:-1], "two lines"]
    assert set(texts[1::3]) == {"1235"}


def test_a_long_table_is_cut_for_print_and_whole_in_the_csv(tables):
    assert "first 2,000 of 2,100 rows; long.csv" in (tables / "long.md").read_text(encoding="utf-8")
    assert len(pd.read_csv(tables / "long.csv")) == 2100


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_with_booktabs_alone(tables):
    inputs = "\n".join(rf"\input{{{name}}}" for name in ("r", "wide", "long"))
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}" + inputs + r"\end{document}"
    (tables / "paper.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tables, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert r"$\bar{\lambda}$ $\sigma$ $\leq$" in (tables / "r.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([0.2, 1, 0.30000000000000004], ["0.2", "1.0", "0.3"]),
        ([0.98765, 0.123456, np.nan], ["0.9877", "0.1235", ""]),
        ([1442170.3, 52000.7], ["1442170", "52001"]),
        ([1234.5, 1.2345e-7, -0.0], ["1234", "1.235e-7", "0"]),
    ],
)
def test_a_column_is_rounded_as_a_whole(values, texts):
    assert rounded(np.array(values)) == texts


def test_keys_that_differ_never_read_the_same():
    assert told_apart(np.array([1.00001, 1.00002])) == ["1.00001", "1.00002"]


@pytest.mark.parametrize(
    ("identifier", "meaning", "words"),
    [
        ("peak_load", "", "peak load"),
        ("en1993_1_1", "", "EN 1993-1-1"),
        ("aisc360_commentary", "", "AISC 360 commentary"),
        ("i_section", "", "I-section"),
        ("ssrc", "", "SSRC"),
        ("euler", "The lower of the squash load and the Euler load.", "Euler"),
        ("exact", "Exact integration.", "exact"),
    ],
)
def test_identifiers_become_words(identifier, meaning, words):
    assert in_words(identifier, meaning) == words


def test_any_label_and_any_whole_number_come_back_from_the_csv(results):
    labels, seeds = ["a\rb", 'c"\n', "d,e"], [1234567890123456781, 1234567890123456782, 3]
    results.add("a", pd.DataFrame({"label": labels, "seed": seeds, "y": 1.0}))
    table = results.report("kind: comparison, rows: [label, seed], value: y")
    assert (table["label"].tolist(), table["seed"].tolist()) == (labels, seeds)
    assert "1234567890123456782" in results.text("tables/r.md")


@pytest.mark.parametrize("seeds", [[2**53 + 1, 2**53 + 2], [12345678901, 7]])
@pytest.mark.parametrize(
    "keys", ["rows: seed, value: y", "rows: y, value: seed", "rows: y, value: seed, statistic: max"]
)
def test_whole_numbers_keep_all_their_digits(results, seeds, keys):
    results.add("a", pd.DataFrame({"seed": seeds, "y": [1.0, 2.0]})).report(f"kind: comparison, {keys}")
    cells = load_workbook(results.folder / "tables/r.xlsx")["Table"].values
    texts = [results.text(f"tables/r.{suffix}") for suffix in ("csv", "md", "tex")]
    for text in [*texts, str(list(cells)), str(results.sections[0]["tables"])]:
        assert all(str(seed) in text for seed in seeds)
