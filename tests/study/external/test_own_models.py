import pandas as pd
import pytest

import study_lib

BEAM = """
    def beam(span: float, load: float = 1.0, bays: int = 1, kind: str = "roof", fixed: bool = False):
        assert (type(bays), type(kind), type(fixed)) == (int, str, bool)
        regime = "long" if span > 10 else "short"
        row = {"moment": load * span**2 / 8, "regime": regime, "even": bays % 2 == 0}
        return row | ({"camber": 1} if span > 10 else {})
"""
MISBEHAVING = """
    import ctypes, os, sys, time

    def f(x):
        print("noise")
        if x == 1: raise ValueError("too thin")
        if x == 2: return {"y": 1 / 0}
        if x == 3: return {"y": float("nan")}
        if x == 4: time.sleep(600)
        if x == 5: os._exit(7)
        if x == 6: ctypes.string_at(0)
        if x == 7: sys.exit()
        if x == 8: return [x]
        return {"y": x}
"""


def test_the_signature_gives_the_inputs_and_running_gives_the_outputs(lab):
    lab.write(BEAM, "my models/beam {1}.py")
    keys = "grid: {span: [4, 1.2 cm]}\nfixed: {bays: 2, kind: no, fixed: yes}\ncomputed: {twice: moment * 2}"
    rows = lab.sweep(keys, "'my models/beam {1}.py:beam'", cores=2)
    assert list(rows)[1:] == [
        "span",
        "load",
        "bays",
        "kind",
        "fixed",
        "moment",
        "even",
        "camber",
        "regime",
        "twice",
        "status",
        "message",
    ]
    assert rows.loc[1, "span":"twice"].tolist() == [12, 1, 2, "no", True, 18, True, 1, "long", 36]
    assert pd.isna(rows.camber[0])


def test_one_bad_case_takes_no_other_with_it(lab):
    lab.write(MISBEHAVING, "m.py")
    rows = lab.sweep("grid: {x: {from: 0, to: 9, step: 1}}\ntimeout: 3", "m.py:f")
    assert rows.status.tolist() == ["ok", "invalid", *["failed"] * 7, "ok"]
    causes = [
        "too thin",
        "ZeroDivisionError",
        "NaN",
        "timed out",
        "status 7",
        "Segmentation",
        "SystemExit",
        "list",
    ]
    assert all(cause in message for cause, message in zip(causes, rows.message[1:9], strict=True))
    assert rows.y.dropna().tolist() == [0, 9]


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize(
    ("returned", "complaint"),
    [
        ("{'y': 'a' if x else 1}", "mixed types"),
        ("{'x': 1}", "named like an input"),
        ("{'status': 'fine'}", "reserved"),
    ],
)
def test_outputs_that_cannot_be_columns(lab, returned, complaint, cores):
    lab.write(f"def f(x): return {returned}", "m.py")
    with pytest.raises(study_lib.StudyError, match=complaint):
        lab.sweep("grid: {x: [0, 1]}", "m.py:f", cores=cores)


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("def g(x): pass", "no function 'f'"),
        ("def f(x: list): pass", "must be a float, int, str or bool"),
        ("def f(x:", "SyntaxError"),
        ("\nimport no_such_thing", "m.py:1 raised ModuleNotFoundError"),
        ("import os; os._exit(1)", "crashed"),
    ],
)
def test_a_function_that_cannot_be_used_is_a_config_fault(lab, source, complaint):
    lab.write(source, "m.py")
    lab.write_sweep("grid: {x: [1]}", "m.py:f")
    (fault,) = lab.faults()
    assert fault.startswith("3: ")
    assert complaint in fault


def test_a_misspelt_output_costs_no_solving(lab):
    lab.write(BEAM, "m.py")
    with pytest.raises(study_lib.StudyError, match="did you mean 'moment'"):
        lab.sweep("grid: {span: [4]}\ncomputed: {u: momnet}", "m.py:beam")
    lab.sweep("grid: {span: [4]}\ncomputed: {u: moment}", "m.py:beam")
    assert lab.counts() == (0, 1)


def test_a_sweep_with_no_solved_case_still_has_its_rows(lab):
    lab.write(MISBEHAVING, "m.py")
    rows = lab.sweep("grid: {x: [1]}\ncomputed: {u: y + 1}", "m.py:f")
    assert (rows.status[0], rows.u.isna()[0]) == ("invalid", True)


def test_python_solves_an_own_model(lab):
    file = lab.write(BEAM, "m.py")
    assert study_lib.solve(f"{file}:beam", span=[4, 8]).moment.tolist() == [2, 8]


def test_an_output_that_is_always_null_can_be_of_any_kind(lab):
    lab.write("import numpy\ndef f(x: numpy.float64): return {'note': None}", "m.py")
    rows = lab.sweep("grid: {x: [1]}\ncomputed: {flagged: note == 'thin'}", "m.py:f")
    assert rows.flagged.tolist() == [False]
