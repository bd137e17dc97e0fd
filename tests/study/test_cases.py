"""From a config to its cases."""

import numpy as np
import pytest

from study_lib.data.columns import scalars


def cases(lab, keys, *names, model="design_code", settings=()):
    if keys:
        lab.write_sweep(keys, model)
    sweep = lab.study(*settings).sweeps["a"]
    _, made = sweep.kept_cases(sweep.given_rows(np.arange(sweep.size)))
    columns = [scalars(made.columns[name]) for name in names]
    return columns[0] if len(names) == 1 else list(zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("{from: 0.1, to: 0.3, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{from: 0.3, to: 0.1, step: 0.1}", [0.3, 0.2, 0.1]),
        ("{from: 0, to: 1, step: -0.4}", [0, 0.4, 0.8]),
        ("{from: -0.3, to: 0.1, step: 0.1}", [-0.3, -0.2, -0.1, 0, 0.1]),
        ("{from: 0, to: 1, step: 1/3}", [0, 0.333333333333333, 0.666666666666667, 1]),
        ("{from: 1, to: 1, step: 5}", [1]),
        ("{from: 1 m, to: 2 m, count: 3}", [1000, 1500, 2000]),
        ("{from: 1e-3, to: 1e2, count: 6, scale: LOG}", [0.001, 0.01, 0.1, 1, 10, 100]),
        ("[1,2,3]", [1, 2, 3]),
        ("[3 m, 3000, null]", [3000, 3000, 0]),
    ],
)
def test_an_axis(lab, given, expected):
    assert cases(lab, f"grid: {{eccentricity_top: {given}}}", "eccentricity_top", model="column") == expected


def test_the_product_runs_cases_zip_grid_with_the_last_fastest(lab):
    keys = """
        grid: {relative_slenderness: [1, 2]}
        zip: {curve: [A, c], ssrc_curve: [1, 3]}
        cases: [{axis: weak}, {}]
        exclude: ["axis == 'Strong' and curve == 'a'"]
    """
    assert cases(lab, keys, "axis", "curve", "ssrc_curve", "relative_slenderness") == [
        ("weak", "a", 1, 1),
        ("weak", "a", 1, 2),
        ("weak", "c", 3, 1),
        ("weak", "c", 3, 2),
        ("strong", "c", 3, 1),
        ("strong", "c", 3, 2),
    ]


def test_labels_stay_as_typed(lab):
    labels = ["no", "010", "1_1", "1E5", "2026-01-01", "1.50"]
    listed = ", ".join(f"{{label: {label}}}" for label in labels)
    assert cases(lab, f"fixed: {{relative_slenderness: 1}}\ncases: [{listed}]", "label") == labels


def test_other_names_are_numbers_in_base_units_where_they_can_be(lab):
    keys = """
        zip: {span: [2 m, 500], grade: [304, 304L], serial: [007, 010], welded: [true, False]}
        derived:
          relative_slenderness: half * 2
          half: span / 1000 if grade != serial or welded else 0
    """
    expected = [(2000, "304", "007", True, 4), (500, "304L", "010", False, 1)]
    assert cases(lab, keys, "span", "grade", "serial", "welded", "relative_slenderness") == expected


def test_a_derived_input_is_converted_and_a_null_takes_the_default(lab):
    keys = """
        grid: {n: [1.005, 2]}
        derived: {length: {value: n, unit: m}, yield_stress: 235 if n > 1.5 else null}
    """
    assert cases(lab, keys, "length", "yield_stress", model="column") == [(1005, 355), (2000, 235)]


SHARED = """
    x-base: &base {relative_slenderness: 1, curve: a}
    sweeps:
      b: {model: design_code, fixed: *base}
      a: {model: design_code, fixed: {curve: d, <<: *base}}
"""


def test_a_key_beside_a_merge_wins(lab):
    lab.write(SHARED)
    assert cases(lab, "", "relative_slenderness", "curve") == [(1, "d")]


def test_set_changes_one_use_of_an_anchor(lab):
    lab.write(SHARED.replace("{curve: d, <<: *base}", "*base"))
    assert cases(lab, "", "curve", settings=["sweeps.b.fixed.curve=c"]) == ["a"]
    assert cases(lab, "", "axis", settings=["sweeps.a.grid.axis=[weak, strong]"]) == ["weak", "strong"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(lab, encoding):
    text = "title: Stütze\r\nsweeps:\r\n  a: {model: design_code, fixed: {relative_slenderness: 1}}\r\n"
    lab.config.write_bytes(text.encode(encoding))
    assert lab.study().presentation.title == "Stütze"


def test_an_input_that_no_case_uses_is_named(lab):
    lab.write_sweep(
        "fixed: {relative_slenderness: 1, ssrc_curve: 1, curve: a}\ngrid: {method: [euler, ssrc]}"
    )
    assert lab.study().notices == [f"{lab.config}:4: curve is set, but no case of the sweep a uses it"]


def test_set_takes_text_as_it_is(lab):
    lab.write_sweep("fixed: {relative_slenderness: 1}")
    settings = ["sweeps.a.fixed.label=bar #3: weak", "sweeps.a.derived.curve='a' if false else 'd'"]
    assert cases(lab, "", "label", "curve", settings=settings) == [("bar #3: weak", "d")]


def test_specimen_marks_are_text_and_greek_names_are_names(lab):
    keys = "zip: {mark: [1 A, 2 B], ϕ: [1, 2]}\nderived: {relative_slenderness: ϕ if mark == '1 A' else 0}"
    assert cases(lab, keys, "relative_slenderness") == [1, 0]
