"""Errors in a report's entry that are found before anything is solved."""

import jsonschema
import pytest
import yaml
from pydantic import TypeAdapter

from study_lib.study.report_specs.specs import ReportSpec

SWEEPS = """\
sweeps:
  a:
    model: column
    fixed: {depth: 100, width: 100}
    grid: {length: [1 m, 2 m], axis: [strong, weak]}
    computed: {margin: {value: peak_load - 1000, unit: N}, share: capacity}
    curves: [path]
  b:
    model: design_code
    grid: {relative_slenderness: [1, 2], method: [euler, aisc360]}
    computed: {margin: {value: 10 * capacity, unit: mm}, share: "'all'"}
  sampled:
    model: design_code
    grid: {curve: [a, b]}
    sample: {method: saltelli, count: 8, inputs: {relative_slenderness: {uniform: [0, 2]}}}
  own:
    model: own.py:beam
    grid: {span: [1, 2]}
reports:
"""
LINES = "kind: lines, sweep: a, x: length"
TABLE = "kind: comparison, sweep: b, rows: relative_slenderness, value: capacity"
MAP = "kind: regime_map, sweep: a, x: length"

SOUND = [
    f"{LINES}, y: [capacity, {{name: peak_load, min: 1 kN, max: 2.0e+6, scale: log}}], by: axis",
    f"{LINES}, y: capacity, statistic: [mean, p2.5], where: axis == 'Strong' and length > 1",
    "kind: lines, sweep: [a, b], x: relative_slenderness, y: capacity, by: [sweep, curve]",
    "kind: lines, sweep: own, x: span, y: moment, where: sag > 1",
    f"{TABLE}, across: method, baseline: Euler",
    f"{TABLE}, across: [method, curve], baseline: euler_b",
    f"{TABLE}, across: method, statistic: [min, max], baseline: euler_min",
    "kind: comparison, sweep: a, rows: axis, value: capacity, across: length, baseline: {length: 2 m}",
    "kind: comparison, sweep: a, rows: axis, value: capacity, across: length, baseline: 1000.0",
    f"{MAP}, y: depth, by: share, contours: {{name: capacity, levels: 5}}",
    "kind: curves, sweep: a, curve: path, x: deflection, y: load, by: axis",
    "kind: validation, sweep: a, measured: share, predicted: peak_load",
    "kind: sensitivity, sweep: sampled, value: capacity, where: curve == 'a'",
]


@pytest.fixture
def write(lab):
    lab.write("def beam(span):\n    return {'moment': span}\n", "own.py")
    return lambda *entries: lab.write(
        SWEEPS + "".join(f"  - {{name: r{number}, {keys}}}\n" for number, keys in enumerate(entries))
    )


def test_sound_entries_pass_the_checks_and_the_schema(lab, write):
    entries = yaml.safe_load(write(*SOUND).read_text())["reports"]
    assert len(lab.study().presentation.reports) == len(SOUND)
    schema = jsonschema.Draft202012Validator(TypeAdapter(ReportSpec).json_schema())
    assert [entry for entry in entries if not schema.is_valid(entry)] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"{LINES}, y: capasity", "no column 'capasity'; did you mean 'capacity'?"),
        (f"{LINES}, y: regime", "'regime' holds text; `y` needs a column of numbers"),
        (f"{LINES}, y: capacity, by: length", "'length' is both `x` and `by`"),
        (f"{LINES}, y: capacity, by: []", "the list is empty"),
        (f"{LINES}, y: capacity, by: [axis, axis]", "'axis' is in the list twice"),
        (f"{LINES}, y: capacity, statistic: p101", "'p101' is no statistic"),
        (f"{LINES}, y: capacity, where: length + 1", "is no condition"),
        (f"{LINES}, y: capacity, where: lenght > 1", "did you mean 'length'?"),
        (f"{LINES}, y: capacity, where: axis == 'week'", "did you mean 'weak'?"),
        (f"{LINES}, y: capacity, where: length > 'far'", "text"),
        (f"{LINES}, y: {{name: peak_load, min: 2 m}}", "wrong kind of unit"),
        (f"{LINES}, y: {{name: peak_load, min: 2 kN, max: 1000}}", "`max` must be above `min`"),
        (f"{LINES}, y: {{name: peak_load, min: 0, scale: log}}", "cannot reach 0"),
        ("kind: lines, sweep: [a, b], x: length, y: capacity", "sweep 'b' has no column 'length'"),
        ("kind: lines, sweep: [a, b], x: capacity, y: margin", "in N in 'a' but in mm in 'b'"),
        ("kind: lines, sweep: [a, b], x: capacity, y: share", "numbers in 'a' but text in 'b'"),
        (f"{TABLE}, across: method, baseline: johnson", "'method' is never 'johnson'"),
        (f"{TABLE}, across: [method, curve], baseline: euler_z", "no column 'euler_z'"),
        (f"{TABLE}, across: method, baseline: {{curve: b}}", "'curve' is not in `across`"),
        (f"{TABLE}, across: sweep, baseline: a", "'sweep' is never 'a'"),
        (f"{TABLE}, baseline: euler", "add `across`"),
        (f"{MAP}, y: depth, by: capacity", "'capacity' holds real numbers"),
        (f"{MAP}, y: axis, contours: capacity", "contours need numbers on both axes"),
        (f"{MAP}, y: {{name: axis, scale: log}}", "takes no `scale`"),
        ("kind: curves, sweep: a, curve: shape, x: position, y: moment", "stores no curve 'shape'"),
        ("kind: curves, sweep: a, curve: path, x: length, y: load", "'path' has no column 'length'"),
        ("kind: validation, sweep: a, measured: margin, predicted: capacity", "of one dimension"),
        ("kind: distribution, sweep: a, value: axis", "needs a column of numbers"),
        ("kind: sensitivity, sweep: a, value: capacity", "need a saltelli sample"),
        ("kind: sensitivity, sweep: sampled, value: capacity", "for each value of 'curve'"),
    ],
)
def test_an_error_is_found_with_its_line(lab, write, keys, words):
    write(keys)
    (error,) = lab.errors()
    assert error.startswith(f"{len(SWEEPS.splitlines()) + 1}: ")
    assert words in error
