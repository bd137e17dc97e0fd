"""No case of an own model is solved twice."""

import shutil

import pandas as pd
import pytest

from study_lib.pipeline.verify import verify

MODEL = """
    def f(x: float):
        with open({calls!r}, "a") as calls:
            print(x, file=calls)
        return {{"y": 2 * x, "path": {{"t": [0, x]}}}}
"""


@pytest.fixture
def calls(lab):
    file = lab.folder / "calls"
    lab.write(MODEL.format(calls=str(file)), "m.py")
    return lambda: sorted(map(float, file.read_text().split()))


def test_going_back_to_an_earlier_grid_solves_nothing(lab, calls):
    first = lab.sweep("grid: {x: [1, 2]}", "m.py:f")
    lab.run("sweeps.a.grid.x=[3]")
    lab.run()
    assert (calls(), lab.counts()) == ([1, 2, 3], (0, 2))
    assert lab.rows().equals(first)


def test_a_case_that_sweeps_and_entries_of_with_share_is_solved_once(lab, calls):
    lab.write("""
        sweeps:
          a: {model: m.py:f, grid: {x: [1, 2]}, with: {next: {derived: {x: x + 1}}}}
          b: {model: m.py:f, grid: {x: [2, 3, 4]}, curves: path}
        """)
    done = lab.command("run", "study.yaml", "--no-report", "--cores", 2)
    assert done.returncode == 0, done.stderr
    assert calls() == [1, 2, 3, 4]
    assert list(lab.rows()["next.y"]) == [4, 6]
    assert list(pd.read_parquet(lab.results / "b.path.parquet").t) == [0, 2, 0, 3, 0, 4]


def test_published_cases_are_kept_though_the_hidden_folder_was_lost(lab, calls):
    lab.sweep("grid: {x: [1, 2]}", "m.py:f")
    shutil.rmtree(lab.results / ".cases")
    lab.run("sweeps.a.grid.x=[3]")
    lab.run()
    assert calls() == [1, 2, 3]
    assert verify(lab.results).passed


def test_force_brings_back_no_older_answer(lab, calls):
    lab.sweep("grid: {x: [1, 2]}", "m.py:f")
    lab.run("sweeps.a.grid.x=[1]", force=True)
    lab.run()
    assert calls() == [1, 1, 2, 2]


def test_only_the_latest_parts_of_a_built_in_model_are_kept(lab):
    lab.sweep("fixed: {relative_slenderness: 1}\nwith: {other: {fixed: {curve: a}}}")
    lab.run("sweeps.a.with.other.fixed.curve=c")
    assert len(list(lab.results.glob(".cases/sweeps/a/*"))) == 1
