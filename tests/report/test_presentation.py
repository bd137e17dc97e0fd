"""`labels`, `style` and `units`, the limits that `check` knows, and what is drawn again."""

import re
from unittest import mock

import pandas as pd
import pytest

from study_lib import StudyError
from study_lib.report import build
from study_lib.report.maths import for_latex, marked, plain
from study_lib.study.report_specs.specs import Style
from tests.report.studies import Results, grid, unpacked

LINES = "kind: lines, x: x, y: y"
CODE = "sweeps:\n  a: {model: design_code, grid: {relative_slenderness: [1, 2], method: [euler, sp16]}}\n"


def line(folder, **words):
    return Results(folder, **words).add("a", grid(x=[1.0, 2], label=["$a$", "\ufdd0b\ufdd1"]).eval("y = x"))


def test_only_labels_hold_mathematics(tmp_path):
    results = line(tmp_path, labels={"x": r"Cost \$5, $\bar{\lambda}_1$"})
    results.report("kind: lines, x: x, y: {name: y, label: $y$}, by: label")
    svg, latex = results.text("figures/r.svg"), results.text("tables/r.tex")
    assert all(f">{text}<" in svg for text in ("$y$", "$a$", "b"))
    assert "λ" in svg or "&#955;" in svg
    assert r"Cost \$5, $\bar{\lambda}_1$ & \$y\$" in latex
    assert "\nb & " in latex
    assert results.sections[0]["tables"][0]["headings"] == ["Label", "Cost $5, λ̄_1", "$y$"]
    assert results.text("tables/r.csv").startswith("label,x,y\n")


@pytest.mark.parametrize(
    ("label", "unicode", "latex"),
    [
        (r"$\frac{N}{N_\mathrm{pl}}$", "N/N_pl", r"$\frac{N}{N_\mathrm{pl}}$"),
        (r"$\frac{a + b}{c^2}$ 5%", "(a + b)/c² 5%", r"$\frac{a + b}{c^2}$ 5\%"),
        (r"$\sqrt{a / b}$", "√(a / b)", r"$\sqrt{a / b}$"),
        ("$γ_M$ in $", "γ_M in $", r"$\gamma _M$ in \$"),
    ],
)
def test_a_formula_is_written_as_each_file_can_take_it(label, unicode, latex):
    assert (plain(marked(label)), for_latex(marked(label))) == (unicode, latex)


def test_a_style_sets_the_size_exactly_and_a_reports_own_comes_first(tmp_path):
    results = line(tmp_path, style=Style(width="90 mm", height="1 m", font_size="7 pt"))
    results.report(LINES + ", by: label, style: {height: 2.5 in, font: sans-serif}")
    svg, pdf = results.text("figures/r.svg"), (tmp_path / "figures/r.pdf").read_bytes()
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf)
    assert [float(box[1]), float(box[2])] == pytest.approx([90 / 25.4 * 72, 180])
    assert set(re.findall(r"font-size: (\S+)px", svg)) == {"7"}
    assert b"DejaVuSans" in pdf
    with pytest.raises(StudyError, match="no room for the panels"):
        results.report(LINES + ", by: label, style: {height: 25, font_size: 30}")


def test_a_font_or_a_letter_that_is_missing_gets_a_notice(tmp_path, monkeypatch):
    monkeypatch.setattr("study_lib.report.figures.sheet._FURTHER_FONTS", ())
    results = line(tmp_path)
    results.report("kind: lines, x: {name: x, label: 柱}, y: y, style: {font: Nowhere Sans}")
    font, letter = results.sections[0]["notices"]
    assert "Nowhere Sans is not installed" in font
    assert "No installed font has 柱" in letter


def test_a_base_unit_stands_for_its_columns_and_a_columns_own_entry_wins(lab):
    lab.write("""
        units: {N: kip, N*mm: kip ft, critical_load: kN, h: m, °C: °F}
        sweeps:
          a: {model: design_code, fixed: {relative_slenderness: 1, h: 2 m, t: 100 °C,
              f: 4448.2216 N, m: 1 kN m},
              computed: {critical_load: {value: 3 * f, unit: N}}}
        reports: [{kind: comparison, name: r, sweep: a, rows: h, value: [t, f, m, critical_load]}]
    """)
    lab.run(report=True)
    head, _, row = (lab.results / "tables/r.md").read_text(encoding="utf-8").splitlines()[:3]
    assert re.findall(r"\((.*?)\)", head) == ["m", "°F", "kip", "kip ft", "kN"]
    assert row.replace("|", " ").split() == ["2", "212", "1.0000", "0.7376", "13.34"]


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ("units: {N: m}", "the display unit of N: .*cannot be converted"),
        ("units: {kN: kip}", "must be a base unit; write N: kip"),
        ("labels: {capacty: x}", "no sweep has this column; did you mean 'capacity'"),
        (r"labels: {capacity: '$\input{x}$'}", "is not a formula .*input"),
        ("style: {width: 3.5}", "not between 25 mm and 1 m"),
        ("style: {font_size: big}", "between 4 and 40 points"),
    ],
)
def test_a_wrong_entry_is_named_with_its_line(lab, keys, error):
    lab.write(CODE + keys)
    (found,) = lab.errors()
    assert re.match(f"3: .*{error}", found)


def test_an_included_file_may_name_other_studies_columns(lab):
    lab.write("labels: {capacity: Strength, peak_load: Peak}\nunits: {peak_load: kN}", "house.yaml")
    lab.write(CODE + "include: house.yaml")
    tree = lab.study().tree
    assert (tree["labels"], tree["units"]) == ({"capacity": "Strength"}, {})


@pytest.mark.parametrize(
    ("count", "report", "error"),
    [
        (37, "kind: lines, x: mode, y: deflection_ratio, facet: load_ratio", "37 panels"),
        (37, "kind: lines, x: mode, y: deflection_ratio, facet: load_ratio, where: load_ratio > 1", None),
        (37, "kind: lines, x: mode, y: deflection_ratio, facet: load_ratio, where: regime == 'looped'", None),
        (20_001, "kind: curves, curve: path, x: load_ratio, y: deflection_ratio", "20,001 curves"),
        (20_000, "kind: curves, curve: path, x: load_ratio, y: deflection_ratio", None),
        (1_001, "kind: comparison, rows: mode, across: load_ratio, value: deflection_ratio", "1,001 columns"),
    ],
)
def test_a_report_past_a_limit_is_refused_before_solving(lab, count, report, error):
    lab.write(f"""
        sweeps:
          a: {{model: elastica, grid: {{load_ratio: {{from: 1, to: 2, count: {count}}}}}, curves: [path]}}
        reports: [{{name: r, sweep: a, {report}}}]
    """)
    if error:
        assert re.match(f"3: .*{error}", lab.errors()[0])
    else:
        assert len(lab.study().presentation.reports) == 1


def test_a_tooltip_leaves_out_an_input_that_the_method_ignores(lab):
    lab.write("""
        sweeps:
          a: {model: design_code, fixed: {relative_slenderness: 1},
              grid: {method: [en1993_1_1, aisc360], curve: [a, b]}}
        reports: [{kind: scatter, name: r, sweep: a, x: relative_slenderness, y: capacity}]
    """)
    lab.run(report=True)
    data = re.search('data-points="(.*?)"', (lab.results / "report.html").read_text(encoding="utf-8"))[1]
    columns = {column["label"]: column["values"] for column in unpacked(data)["columns"]}
    assert columns["Buckling curve"] == ["a", "b", "", ""]


def test_only_a_report_that_has_changed_is_drawn_again(lab):
    entry = "  - {{kind: comparison, name: r{0}, sweep: {1}, rows: [method, relative_slenderness], "
    entry += "value: capacity}}\n"
    other = "  b: {model: design_code, grid: {relative_slenderness: [1, 2]}}\n"
    lab.write(CODE + other + "reports:\n" + "".join(entry.format(*pair) for pair in enumerate("aaaab")))

    def drawn(*settings):
        with mock.patch.object(build, "build_report", wraps=build.build_report) as spy:
            lab.run(*settings, report=True)
        return [call.args[0].name for call in spy.call_args_list]

    assert drawn() == ["r0", "r1", "r2", "r3", "r4"]
    page = (lab.results / "report.html").read_bytes()
    assert drawn() == []
    assert drawn("reports.r2.title=Edited") == ["r2"]
    assert (lab.results / "report.html").read_bytes().count(b"<table>") == page.count(b"<table>") == 6
    assert drawn("title=Edited") == ["r2"]
    assert drawn("sweeps.b.grid.relative_slenderness=[1, 3]") == ["r4"]
    assert pd.read_csv(lab.results / "tables/r4.csv")["relative_slenderness"].tolist() == [1, 3]
    assert len(drawn("labels.capacity=Strength")) == len(drawn()) == 5
    (lab.results / "tables/r1.tex").unlink()
    lab.run()
    assert drawn() == ["r1"]
    assert (lab.results / "report.html").read_bytes() == page


def test_a_dotted_column_takes_the_label_and_the_unit_of_its_last_part(tmp_path):
    cases = pd.DataFrame({"x": [1.0, 2], "peak_load": [1e3, 2e3], "code.peak_load": [2e3, 3e3]})
    results = Results(tmp_path, units={"peak_load": "kN"})
    results.add("a", cases, fields={name: {"unit": "N"} for name in ("peak_load", "code.peak_load")})
    assert list(results.report("kind: lines, x: x, y: [peak_load, code.peak_load]")) == list(cases)
    assert all(f">{text}<" in results.text("figures/r.svg") for text in ("Peak load (kN)", "Peak load, code"))


def test_the_page_counts_the_messages_that_it_does_not_list(results):
    cases = pd.DataFrame({"x": range(23), "status": "invalid", "message": [f"reason {n}" for n in range(23)]})
    page = results.add("a", cases, ["x"]).page().read_text(encoding="utf-8")
    assert all(text in page for text in ("reason 19<", ">x = 19<", "and 3 more messages"))
