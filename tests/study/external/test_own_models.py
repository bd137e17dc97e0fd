import json
import re
import shutil
from pathlib import Path

import pandas as pd
import psutil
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
def test_a_function_that_cannot_be_used_is_a_config_error(lab, source, complaint):
    lab.write(source, "m.py")
    lab.write_sweep("grid: {x: [1]}", "m.py:f")
    (error,) = lab.errors()
    assert error.startswith("3: ")
    assert complaint in error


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


def test_a_time_out_ends_all_that_the_function_started(lab):
    source = """
        import subprocess
        def f(x):
            subprocess.run("setsid sleep 600 & echo $! $$ > pids; sleep 600", shell=True)
    """
    lab.write(source, "m.py")
    assert "timed out" in lab.sweep("grid: {x: [1]}\ntimeout: 1", "m.py:f").message[0]
    pids = set(map(int, (lab.folder / "pids").read_text().split()))
    states = [process.info["status"] for process in psutil.process_iter(["status"]) if process.pid in pids]
    assert len(pids) == 2 and set(states) <= {psutil.STATUS_ZOMBIE}


def test_an_annotation_gives_a_unit(lab):
    source = """
        from __future__ import annotations
        from typing import Annotated
        def f(load: Annotated[float, "kN"], span: Annotated[float, "clear", 3], t: Annotated[float, "degC"]):
            return {"got": f"{load} {span} {t}"}
    """
    lab.write(source, "m.py")
    rows = lab.sweep("grid: {load: [2, 3000 N]}\nfixed: {span: 2 m, t: 773.15 K}", "m.py:f")
    assert rows.got.tolist() == ["2.0 2000.0 500.0", "3.0 2000.0 500.0"]
    assert "wrong kind of unit" in lab.errors("sweeps.a.grid.load=[2 m]")[0]
    assert re.search(r"load .* kN .* required", lab.command("models", "m.py:f").stdout)
    solved = lab.command("solve", "m.py:f", "load=1MN", "span=1", "t=20", "--json")
    assert json.loads(solved.stdout)["got"] == "1000.0 1.0 20.0"


@pytest.mark.parametrize(
    ("parameter", "values", "got"),
    [
        ("x", "[500 °C, 212 °F]", ["500.0", "100.0"]),
        ("x", "[300 K]", ["300.0"]),
        (
            "x: int",
            "[1234567890123456781, 1234567890123456782]",
            ["1234567890123456781", "1234567890123456782"],
        ),
        ("x: NDArray[np.int64]", "[1234567890123456781, 2]", ["1234567890123456781", "2"]),
    ],
)
def test_temperatures_and_long_whole_numbers_arrive_unharmed(lab, parameter, values, got):
    text = "x.astype(str)" if "NDArray" in parameter else "str(x)"
    lab.write(
        f"import numpy as np\nfrom numpy.typing import NDArray\ndef f({parameter}): return {{'got': {text}}}",
        "m.py",
    )
    assert lab.sweep(f"grid: {{x: {values}}}", "m.py:f").got.tolist() == got


BATCH = """
    import os
    import numpy as np
    from numpy.typing import NDArray

    def f(x: np.ndarray, grade: NDArray[np.str_] = "a", scale: float = 1.0):
        assert isinstance(scale, float) and x.shape == grade.shape
        if (x == 2).any(): raise ValueError("too thin")
        if (x == 3).any(): os._exit(7)
        return {"y": np.where(x == 4, np.nan, x * scale), "big": x > 4, "regime": grade, "size": len(x),
                "Path": {"t": [0, 1], "u": np.outer(x, [0, 1])}}
"""


def test_a_batch_function_gets_whole_columns(lab):
    lab.write(BATCH, "m.py")
    rows = lab.sweep("grid: {x: {from: 5, to: 1004, step: 1}, grade: [a, b], scale: [1, 2]}", "m.py:f")
    assert (rows.y == rows.x * rows.scale).all() and (rows.regime == rows.grade).all() and rows.big.all()
    assert set(rows["size"]) == {2000}


def test_a_bad_row_of_a_batch_fails_alone(lab):
    lab.write(BATCH, "m.py")
    rows = lab.sweep("grid: {x: [1, 2, 3, 4, 5]}\ncurves: Path", "m.py:f")
    assert rows.status.tolist() == ["ok", "invalid", "failed", "failed", "ok"]
    assert (rows.message[3], rows.y.dropna().tolist()) == ("the output y is NaN", [1, 5])
    curve = pd.read_parquet(lab.results / "a.Path.parquet")
    assert curve.values.tolist() == [[rows.case_id[n], t, t * rows.x[n]] for n in (0, 4) for t in (0, 1)]


def test_a_bare_array_takes_text_too(lab):
    file = lab.write("import numpy as np\ndef f(x: np.ndarray): return {'y': np.char.upper(x)}", "m.py")
    assert lab.sweep("grid: {x: [a, b]}", "m.py:f").y.tolist() == ["A", "B"]
    assert study_lib.solve(f"{file}:f", x=["a", "b"]).y.tolist() == ["A", "B"]


def test_a_function_returns_curves(lab):
    source = """
        def f(n: int):
            return {"y": n, "path": {"step": range(n), "word": ["w"] * min(n, 2)}}
    """
    lab.write(source, "m.py")
    assert lab.sweep("grid: {n: [0, 1, 2, 3]}", "m.py:f").y.tolist() == [0, 1, 2, 3]
    rows = lab.sweep("grid: {n: [0, 1, 2, 3]}\ncurves: [path]", "m.py:f", cores=2)
    assert "sequences of one length" in rows.message[3]
    curve = pd.read_parquet(lab.results / "a.path.parquet")
    assert curve.values.tolist() == [[rows.case_id[n], step, "w"] for n in (1, 2) for step in range(n)]


def test_only_code_and_named_files_change_the_fingerprint(lab):
    source = "import helper\ndef f(x):\n    return {'y': x * float(open('data/k.txt').read()), 'tag': '#1'}\n"
    edits = [
        ("m.py", source, 1),
        ("m.py", "# A note.\r\n\r\n" + source.replace("\n", "  # it's so\r\n\r\n"), 0),
        ("helper.py", "A = 1  # one", 0),
        ("helper.py", "A = 2", 1),
        ("data/k.txt", "3", 1),
        ("m.py", source.replace("#1", "#2"), 1),
    ]
    lab.write("A = 1", "helper.py")
    lab.write("2", "data/k.txt")
    for file, text, solved in edits:
        (lab.folder / file).write_bytes(text.encode())
        rows = lab.sweep("grid: {x: [2]}\nfiles: [data, '*.py']", "m.py:f")
        assert lab.counts()[0] == solved, (file, text)
    assert (rows.y[0], rows.tag[0]) == (6, "#2")
    shutil.rmtree(lab.folder / "data")
    assert lab.command("verify", lab.results).returncode == 0


@pytest.mark.parametrize(("edit", "solved"), [("", 0), ("LIMIT = 1\n", 2)])
def test_results_of_the_first_release_are_reused_while_the_files_are_unchanged(lab, edit, solved):
    shutil.copytree(Path(__file__).with_name("first_release"), lab.results)
    shutil.copytree(lab.results / "inputs", lab.folder / "inputs")
    shutil.copy(lab.results / "study.yaml", lab.config)
    with (lab.folder / "inputs" / "helper.py").open("a") as helper:
        helper.write(edit)
    lab.run()
    assert [lab.counts(sweep)[0] for sweep in ("a", "sought", "wrapped")] == [solved, solved, 0]
    assert lab.rows().moment.tolist() == [2, 8]


@pytest.mark.parametrize("x", [1, [1, 2]])
def test_a_default_out_of_range_is_invalid_in_a_batch_of_any_size(lab, x):
    file = lab.write("def f(x: float, cap: float = float('inf')): return {'y': min(x, cap)}", "m.py")
    assert set(study_lib.solve(f"{file}:f", x=x).status) == {"invalid"}
