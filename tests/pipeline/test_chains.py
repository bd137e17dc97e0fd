"""Sweeps that are fed by sweeps, with and without a model, and `per`."""

import numpy as np
import pytest

import study_lib
from study_lib.pipeline.verify import verify

CHAIN = """
    sweeps:
      lightest:
        cases: {sweep: bars, where: peak_load >= load}
        per: [load]
        computed: {choice: "at_min(label, area)", least: min(area), options: count()}
      bars:
        model: column
        fixed: {width: 100, length: 2 m}
        cases: [{label: deep, depth: 90}, {label: thin, depth: 40}, {depth: -1}, {label: mid, depth: 60}]
        grid: {load: [100 kN, 500 kN]}
        computed: {use: load / peak_load}
      code:
        model: design_code
        cases: {sweep: bars, keep: {computed: capacity}}
        grid: {curve: [a, c]}
        computed: {ratio: capacity / computed}
      ratios:
        cases: {sweep: code}
        computed: {percent: 100 * ratio, ratio: 1}
"""


def test_a_chain_runs_in_any_order_in_the_file(lab):
    lab.write(CHAIN)
    manifest = lab.run()
    bars, code, lightest = lab.rows("bars"), lab.rows("code"), lab.rows("lightest")
    ok = bars[bars.status == "ok"]
    assert list(code.relative_slenderness) == list(np.repeat(ok.relative_slenderness, 2))
    assert list(code.label) == list(np.repeat(ok.label, 2))
    assert list(code.computed) == list(np.repeat(ok.capacity, 2))
    assert lightest[["load", "choice", "least", "options"]].values.tolist() == [
        [1e5, "thin", 4000, 3],
        [5e5, "mid", 6000, 2],
    ]
    assert "2 of the 8 rows of bars are not ok" in manifest.sweeps["code"].notices[0]
    assert verify(lab.results).passed


def test_a_sweep_without_a_model_keeps_every_column(lab):
    lab.write(CHAIN.replace(", ratio: 1", ", capacity: 1"))
    lab.run()
    code, ratios = lab.rows("code"), lab.rows("ratios")
    assert ratios.rename(columns={"capacity": "", "model_capacity": "capacity"})[code.columns].equals(code)
    assert np.allclose(ratios.percent, 100 * code.ratio)


def test_changing_an_expression_solves_nothing_and_reaches_the_end_of_the_chain(lab):
    lab.write(CHAIN)
    lab.run()
    manifest = lab.run("sweeps.bars.computed.use=2 * load", "sweeps.lightest.computed.least=max(use)")
    assert [record.solved for record in manifest.sweeps.values()] == [0] * 4
    assert list(lab.rows("lightest").least) == [2e5, 1e6]


def test_stacked_sweeps_get_a_sweep_column(lab):
    lab.write("""
        sweeps:
          a: {model: design_code, grid: {relative_slenderness: [1, 2]}}
          b: {model: column, fixed: {depth: 60, width: 60}, grid: {relative_slenderness: [1, 2]}}
          both: {cases: {sweep: [a, b], where: "sweep == 'a' or capacity > 0.5"}}
          best: {cases: {sweep: both}, per: sweep, computed: {most: max(capacity)}}
        """)
    lab.run()
    assert list(lab.rows("both").sweep) == ["a", "a", "b"]
    assert list(lab.rows("both").depth.isna()) == [True, True, False]
    assert list(lab.rows("best").most) == [lab.rows(name).capacity[0] for name in "ab"]


def test_only_one_of_a_group_of_alternatives_is_carried(lab):
    lab.write("""
        sweeps:
          a: {model: column, fixed: {depth: 60, width: 60}, cases: [{length: 1000}, {slenderness: 80}]}
          b: {model: column, cases: {sweep: a}}
          c: {model: column, cases: {sweep: a}, fixed: {relative_slenderness: 1}}
        """)
    lab.run()
    assert np.allclose(lab.rows("b").peak_load, lab.rows("a").peak_load, rtol=1e-9)
    assert list(lab.rows("c").status) == ["ok", "ok"]


def test_an_own_models_outputs_feed_later_sweeps(lab):
    lab.write(
        "def f(x: float): return {'relative_slenderness': x / 2, 'size': 'big' if x > 1 else 'small'}",
        "own.py",
    )
    lab.write("""
        sweeps:
          a: {model: own.py:f, grid: {x: [1, 2, 3]}}
          b:
            model: design_code
            cases: {sweep: a, keep: [size]}
            derived: {curve: "'a' if size == 'big' else 'd'"}
          c: {cases: {sweep: a}, per: size, computed: {mean: mean(relative_slenderness)}}
        """)
    lab.run()
    assert lab.rows("b")[["relative_slenderness", "curve"]].values.tolist() == [
        [0.5, "d"],
        [1, "a"],
        [1.5, "a"],
    ]
    assert lab.rows("c")[["size", "mean"]].values.tolist() == [["small", 0.5], ["big", 1.25]]
    with pytest.raises(study_lib.StudyError, match=r"study.yaml:\d+: .*'slender'"):
        lab.run("sweeps.c.computed.mean=mean(slender)")
    assert len(lab.rows("c")) == 2


def test_a_table_or_a_grid_needs_no_model(lab):
    lab.write("Specimen,Load (kN),group\nA,1,x\nB,3,x\nC,5,y\n", "tests.csv")
    lab.write("""
        sweeps:
          rows: {cases: {file: tests.csv}, computed: {twice: 2 * Load}}
          means: {cases: {file: tests.csv}, per: group, computed: {load: mean(Load)}}
          squares: {grid: {x: [1, 2]}, computed: {y: x**2}}
          codes:
            grid: {relative_slenderness: [1]}
            with: {aisc: {model: design_code, fixed: {method: aisc360}}}
        """)
    lab.run()
    assert lab.rows("rows")[["Specimen", "twice", "status"]].values.tolist()[1] == ["B", 6000, "ok"]
    assert list(lab.rows("means").load) == [2000, 5000]
    assert list(lab.rows("squares").y) == [1, 4]
    assert lab.rows("codes")["aisc.capacity"][0] == pytest.approx(0.658)


def test_no_row_left_gives_empty_sweeps(lab):
    lab.write(CHAIN)
    lab.run("sweeps.code.cases.where=depth > 1 m", "sweeps.lightest.cases.where=depth > 1 m")
    assert [len(lab.rows(name)) for name in ("code", "ratios", "lightest")] == [0, 0, 0]


def test_the_rows_are_the_same_through_snakemake_in_many_shards(lab):
    lab.write(CHAIN.replace("computed: {use", "with: {rule: {model: design_code}}\n        computed: {use"))
    lab.run()
    arguments = ["run", "study.yaml", "--out", "other", "--no-report", "--cores", 2, "--", "--quiet", "rules"]
    done = lab.command(*arguments, env={"_STRUTLAB_SHARD_SECONDS": "1e-4"})
    assert done.returncode == 0, done.stderr
    for file in lab.results.glob("*.parquet"):
        assert file.read_bytes() == (lab.folder / "other/study" / file.name).read_bytes()


def test_check_says_that_a_count_is_not_known_yet(lab):
    lab.write(CHAIN)
    shown = lab.command("check", "study.yaml").stdout
    assert "code (design_code): the number of cases is not known until bars has run" in shown
    assert "computed = capacity" in shown


@pytest.mark.parametrize(
    ("setting", "error"),
    [
        ("sweeps.code.cases.sweep=ratios", "which is a cycle"),
        ("sweeps.code.cases.sweep=bar", "did you mean 'bars'"),
        ("sweeps.code.cases.keep.computed=capacty", "did you mean 'capacity'"),
        ("sweeps.code.cases.where=dept > 1", "did you mean 'depth'"),
        ("sweeps.code.per=[curve]", "per does not go with model"),
        ("sweeps.lightest.computed.least=mean(label)", "is text"),
    ],
)
def test_a_bad_chain_is_a_config_error(lab, setting, error):
    lab.write(CHAIN)
    (line,) = lab.errors(setting)
    assert error in line


def test_per_sees_what_derived_and_exclude_read_and_where_sees_the_id(lab):
    lab.write("""
        sweeps:
          a: {model: design_code, grid: {relative_slenderness: [0.5, 1]}, with: {c: {fixed: {curve: c}}}}
          b:
            cases: {sweep: a, where: "case_id != ''"}
            derived: {twice: 2 * c.capacity}
            exclude: c.axial_capacity > 0.6
            per: []
            computed: {total: sum(twice)}
        """)
    lab.run()
    assert list(lab.rows("b").total) == [2 * lab.rows()["c.capacity"][1]]


STACK = """
    sweeps:
      a: {cases: [{x: 1 kN}], computed: {p: {value: x, unit: kN}}}
      b: {cases: [{x: 2 kN}], computed: {p: 1 * x}}
      ab: {cases: {sweep: [a, b], keep: {origin: sweep}}}
      ba: {cases: {sweep: [b, a], keep: [sweep]}}
"""


def test_stacked_columns_share_one_unit(lab):
    lab.write(STACK)
    lab.run()
    assert list(lab.rows("ab").p) == [1, 2] and lab.rows("ab").attrs["units"]["p"] == "kN"
    assert list(lab.rows("ba").p) == [2000, 1000]
    assert list(lab.rows("ab").origin) == list(lab.rows("ba").sweep[::-1]) == ["a", "b"]
    assert "pure number" in lab.errors("sweeps.b.computed.p=x / x")[0]


def test_a_computed_name_is_not_carried_into_the_input_that_it_hides(lab):
    lab.write("""
        sweeps:
          a:
            model: design_code
            fixed: {relative_slenderness: 1, method: ayrton_perry}
            computed: {imperfection_factor: 1}
          b: {model: design_code, cases: {sweep: a}}
        """)
    lab.run()
    assert list(lab.rows("b").capacity) == list(lab.rows().capacity)


def test_an_own_model_that_solves_nothing_is_named_as_the_cause(lab):
    lab.write("def f(span: float):\n    raise ValueError('too long')", "own.py")
    lab.write("""
        sweeps:
          a: {model: "own.py:f", fixed: {span: 1}}
          b: {cases: {sweep: a}, computed: {twice: 2 * moment}}
        """)
    with pytest.raises(study_lib.StudyError, match=r"no row of a is ok.*too long"):
        lab.run()


def test_what_one_sweep_of_a_stack_sets_carries_through_a_sweep_without_a_model(lab):
    lab.write("""
        sweeps:
          a: {model: design_code, fixed: {relative_slenderness: 1, curve: d}}
          b: {model: design_code, fixed: {relative_slenderness: 1}}
          both: {cases: {sweep: [a, b]}}
          again: {model: design_code, cases: {sweep: both}}
        """)
    lab.run()
    assert list(lab.rows("again").capacity) == [lab.rows("a").capacity[0], lab.rows("b").capacity[0]]
