"""Each error names its line and a remedy."""

import copy
import re
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from study_lib import StudyError
from study_lib.study.sweep.passes import passes_of
from tests.lab import Lab

S = "fixed: {relative_slenderness: 1}\n"
SOLVE = "solve: {for: relative_slenderness, target: {capacity: 0.5}, between: [0, 3]}\n"


@pytest.mark.parametrize(
    ("keys", "line", "complaint"),
    [
        (S + "grid:\n  curv: [a]", 6, "'curv' is no input.*did you mean 'curve'"),
        (S + "derived: {curv: \"'a'\"}", 5, "did you mean 'curve'"),
        (S + "gird: {curve: [a]}", 5, "unknown key 'gird'; did you mean 'grid'"),
        (S + "grid:\n  curve: [a]\n  curve: [b]", 7, "duplicate key 'curve'; it is already on line 6"),
        (S + "grid:\n  curve:\n  - a\n  - z", 8, "unknown curve 'z'"),
        (S + "grid: {curve: []}", 5, "curve is empty"),
        (S + "grid: {curve: a}", 5, "curve holds 'a'; give a list"),
        (S + "grid: {relative_slenderness: [1]}", 5, "set in two places"),
        (S + "grid: {status: [1]}", 5, "reserved"),
        (S + "grid: {ssrc_curve: {from: 1, to: 3, count: 4}}", 5, "whole number"),
        (S + "grid: {curve: {from: a, to: c, count: 3}}", 5, "not a number; list its values"),
        (S + "zip:\n  curve: [a, b]\n  axis: [weak]", 7, "axis has 1 values and curve has 2"),
        (S + "cases: {file: nowhere.csv}", 5, "'nowhere.csv' does not exist"),
        (S + "cases:\n- {end_moment_ratio: 1}\n- {end_moment_ratio: one}", 7, "'one' is not a number"),
        (S + "curves: [path]", 5, "has no curve 'path'"),
        (S + "derived: {u: v, v: u}", 5, "circle"),
        (S + "derived: {curve: 3}", 5, "gives a number; this input takes text"),
        (S + "derived: {end_moment_ratio: capacity}", 5, "unknown name 'capacity'"),
        (S + "computed: {u: capacty * 2}", 5, "did you mean 'capacity'"),
        (S + "computed: {curve: \"'a'\"}", 5, "is an input"),
        (S + "exclude: [relative_slenderness + 1]", 5, "not a condition"),
        (S + "timeout: 0", 5, "above 0"),
        (S + "resources: {mem_mb: 2 GB}", 5, "megabytes"),
        (S + "sample: {method: lsh, count: 4, inputs: {u: {uniform: [0, 1]}}}", 5, "unknown method 'lsh'"),
        (S + "refine: {axes: [relative_slenderness, curve], levels: 2}", 5, "no axis of the grid"),
        (S + SOLVE, 5, "set in two places"),
        (SOLVE.replace("capacity", "capcity"), 4, "did you mean 'capacity'"),
        (SOLVE + "exclude: [relative_slenderness > 1]", 5, "comes before"),
        ("fixed: {curve: a}", 3, "needs the input 'relative_slenderness'"),
        ("fixed: {relative_slenderness: 21}", 4, "is 21, which is out of range; it must be from 0 to 20"),
        ("fixed: {relative_slenderness: 3 m}", 4, "wrong unit for a pure number"),
        ("fixed: {relative_slenderness: 1,5}", 4, "'1,5' is not a number"),
        ("grid: {relative_slenderness: [1, 1,5, 2]}", 4, "'1,5' is ambiguous"),
        (S + "grid: {load: [5 kn]}\ncomputed: {u: load}", 5, "did you mean 'kN'"),
        (S + "cases:\n- span: 1,5 m\ncomputed: {u: span}", 6, "point for decimals"),
        (S + "derived: {curve: c}", 5, "quotes of its own"),
        (S + "computed: {u: max(capacity, 1)}", 5, "with a comma in quotes"),
        ("grid: {relative_slenderness: {from: 0, to: 1, step: 0}}", 4, "step is zero"),
        ("grid: {relative_slenderness: {from: 0, to: 1}}", 4, "exactly one of count and step"),
        ("grid: {relative_slenderness: {from: 0, to: 1, cuont: 2}}", 4, "did you mean 'count'"),
        ("grid: {relative_slenderness: {from: 0, to: 1, count: 3, scale: log}}", 4, "ends above 0"),
        ("grid: {relative_slenderness: {from: 0, to: 30, count: 3}}", 4, "out of range"),
        ("sample: {method: lhs, count: 4, inputs: {relative_slenderness: {normal: [1, -1]}}}", 4, "negative"),
        ("fixed:\n\trelative_slenderness: 1", 5, "tab"),
        ("fixed: !!python/object:os.system {}", 4, "tag"),
        ("fixed: *nothing", 4, "no anchor"),
    ],
    ids=lambda value: re.sub(r"\W+", "_", str(value))[-30:],
)
def test_error_in_a_sweep(lab, keys, line, complaint):
    lab.write_sweep(keys)
    errors = lab.errors()
    assert any(error.startswith(f"{line}: ") and re.search(complaint, error) for error in errors), errors


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "1: the file is empty"),
        ("- 1", "1: this is not a study"),
        ("title: x", "lacks the key 'sweeps'"),
        ("sweeps: {a: {model: colum}}", "did you mean 'column'"),
        ("sweeps: {../a: {model: column}}", "'../a' cannot be a file's"),
        ("name: a b\nsweeps: {a: {model: column}}", "1: the name 'a b'"),
        ("sweeps: {a: {model: column}, A: {model: column}}", "used twice"),
        ("sweeps: {a: {model: column}}\n---\ntitle: x", "3: a second document"),
        ("sweeps: {a: {model: column}}\nunits: {length: kN}", "2: the display unit of length"),
        ("sweeps: {a: {model: column}}\nunits: {lenght: m}", "did you mean 'length'"),
        ("sweeps: {a: {model: column}}\nreports: [{kind: line}]", "did you mean 'lines'"),
        (
            "sweeps: {a: {model: column}}\nreports: [{kind: lines, name: r, sweep: b, x: u, y: v}]",
            "no sweep 'b'",
        ),
        (
            "sweeps: {a: {model: column}}\nreports: [{kind: lines, name: r, sweep: a, xx: u}]",
            "unknown key 'xx'",
        ),
        ("sweeps: " + "[" * 100_000, "nesting"),
    ],
    ids=lambda value: re.sub(r"\W+", "_", value)[-30:],
)
def test_error_in_a_study(lab, text, complaint):
    lab.write(text)
    assert any(complaint in error for error in lab.errors()), lab.errors()


def test_every_error_is_listed_in_order(lab):
    lab.write_sweep("""
        fixed: {relative_slenderness: -1}
        grid:
          curv: [a]
          axis: []
          end_moment_ratio: [1 kN]
        colour: red
    """)
    assert [error.partition(":")[0] for error in lab.errors()] == ["4", "6", "7", "8", "9"]


def test_an_empty_list_hides_no_other_error(lab):
    lab.write_sweep("grid: {curve: []}\ncomputed: {z: foo}\nfixed: {colour: red, relative_slenderness: 1}")
    assert [error.partition(":")[0] for error in lab.errors()] == ["4", "5", "6"]


def test_a_bad_axis_is_not_reported_again_under_refine(lab):
    lab.write_sweep("""
        grid: {relative_slenderness: a, relative_eccentricity: [0, 1]}
        refine: {axes: [relative_slenderness, relative_eccentricity], levels: 1}
    """)
    assert [error.partition(":")[0] for error in lab.errors()] == ["4"]


@pytest.mark.parametrize("key", ["grid", "with"])
def test_a_key_with_nothing_after_it_is_left_out(lab, key):
    lab.write_sweep(f"{S}{key}:")
    assert lab.study().sweeps["a"].size == 1


@pytest.mark.parametrize(
    "cases", ["{file: a.csv, where: u}", "{sweep: b, sheet: u}", "{catalogue: W, keep: u}"]
)
def test_a_key_of_another_kind_of_cases_is_not_its_own_remedy(lab, cases):
    lab.write_sweep(f"{S}cases: {cases}")
    (key, remedy), *_ = re.findall(r"unknown key '(\w+)'; (.*)", "\n".join(lab.errors()))
    assert key not in remedy


@pytest.mark.parametrize("cases", ["{file: a.csv, where: u}", "{catalogue: W, where: u}"])
def test_where_beside_a_table_points_to_exclude(lab, cases):
    lab.write_sweep(f"{S}cases: {cases}")
    assert re.match("5: unknown key 'where'.*use exclude", lab.errors()[0])


@pytest.mark.parametrize(
    ("cov", "doubtful"), [("6", True), ("0.06", False), ("6 %", False), ("600 %", False)]
)
def test_a_cov_that_looks_like_a_percentage_gets_a_notice(lab, cov, doubtful):
    inputs = f"{{relative_slenderness: {{lognormal: {{mean: 1, cov: {cov}}}}}}}"
    lab.write_sweep(f"sample: {{method: lhs, count: 4, inputs: {inputs}}}")
    assert ["read as 600 %; if you mean 6 %" in notice for notice in lab.study().notices] == [True] * doubtful


def test_an_error_from_the_command_line_says_so(lab):
    lab.write_sweep(S)
    (error,) = lab.errors("sweeps.a.fixed.relative_slenderness=-1")
    assert "(from --set sweeps.a.fixed.relative_slenderness=-1)" in error
    assert "no sweep 'b'" in lab.errors("sweeps.b.fixed.curve=a")[0]
    assert "PATH=VALUE" in lab.errors("curve")[0]


KEYS = (
    "fixed grid zip cases sample derived computed exclude curves refine solve timeout resources from to "
    "count step scale method inputs uniform normal min axes levels by for target between value unit file "
    "curve relative_slenderness relative_eccentricity ssrc_curve capacity u label kind name sweep x y rows"
)
VALUES = "0 1 2 -1 0.5 1e308 1e-320 3m lhs sobol log a u capacity relative_slenderness true lines comparison"
# Any text. `st.text` would first spend ten seconds on a table of Unicode's categories.
CHARACTERS = (st.integers(0, 127) | st.integers(128, 0xD7FF) | st.integers(0xE000, 0x10FFFF)).map(chr)
PUNCTUATION = st.sampled_from(b":-[]{},&*<!|#'\"\n\t a1")
TREES = st.recursive(
    st.sampled_from(VALUES.split()) | st.none() | st.lists(CHARACTERS, max_size=5).map("".join),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=4)
    ),
    max_leaves=8,
)
SOUND = """
sweeps:
  a:
    model: design_code
    cases: [{curve: a, u: 1}]
    zip: {ssrc_curve: [1, 2]}
    grid: {relative_slenderness: {from: 0.1, to: 1, count: 2}, relative_eccentricity: [0, 1]}
    derived: {end_moment_ratio: {value: u, unit: '%'}}
    exclude: [u > 1]
    computed: {twice: capacity * 2}
    refine: {by: regime, axes: [relative_slenderness, relative_eccentricity], levels: 1}
  b:
    model: design_code
    sample: {method: lhs, count: 2, seed: 1, inputs: {u: {lognormal: [0.5, 0.1], min: 0, max: 1}}}
    solve: {for: relative_slenderness, target: {capacity: u}, between: [0, 3]}
units: {twice: '%'}
reports: [{kind: lines, name: r, sweep: b, x: u, y: capacity}]
"""
SOUND_TREE = yaml.safe_load(SOUND)


def entries(node):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from entries(node[key])


def read_and_make_cases(lab):
    with suppress(StudyError):
        for sweep in lab.study().sweeps.values():
            _, cases = sweep.kept_cases(sweep.scattered_rows(5))
            assert len(passes_of(sweep)[0].ids(cases)) == cases.size


@settings(max_examples=500)
@given(st.integers(0, 10**6), TREES)
def test_a_study_with_any_entry_replaced_is_read_or_refused(tmp_path_factory, position, value):
    lab, tree = Lab(tmp_path_factory.getbasetemp()), copy.deepcopy(SOUND_TREE)
    places = list(entries(tree))
    node, key = places[position % len(places)]
    node[key] = value
    lab.write(yaml.dump(tree, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper)))
    read_and_make_cases(lab)


@settings(max_examples=500)
@given(
    st.integers(0, len(SOUND)), st.integers(0, 40), st.binary(max_size=8) | st.lists(PUNCTUATION).map(bytes)
)
def test_a_study_with_any_bytes_in_it_is_read_or_refused(tmp_path_factory, start, length, noise):
    lab = Lab(tmp_path_factory.getbasetemp())
    lab.config.write_bytes(SOUND[:start].encode() + noise + SOUND[start + length :].encode())
    read_and_make_cases(lab)
