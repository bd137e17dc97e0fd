"""`include`, a study as a mapping, and the places that errors name."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import study_lib
from study_lib.study.config import document, yaml_tree
from study_lib.study.config.studies import read_study
from study_lib.study.json_schema import config_schema

SWEEP = "sweeps: {a: {model: design_code, grid: {relative_slenderness: [1, 2]}, fixed: *steel}}\n"


def errors(lab, *settings):
    return [line.replace(f"{lab.folder}/", "") for line in lab.errors(*settings)]


def test_anchors_keys_and_paths_come_from_included_files(lab):
    lab.write("x-steel: &steel {curve: b}\ntitle: Base\nunits: {capacity: '%'}\n", "lib/deep/steel.yaml")
    lab.write("relative_slenderness\n0.5\n", "lib/cases.csv")
    lab.write("relative_slenderness\n9\n", "cases.csv")
    lab.write("def f(x):\n    return {'y': 2 * x}\n", "lib/own.py")
    lab.write(
        """
        include: deep/steel.yaml
        x-table: &table {model: design_code, cases: {file: &file cases.csv}, fixed: *steel}
        x-own: &own {model: 'own.py:f'}
        """,
        "lib/parts.yaml",
    )
    lab.write(
        """
        title: Mine
        sweeps:
          a: *table
          b: {<<: *table, cases: {file: *file}}
          c: {<<: *table, cases: {file: cases.csv}}
          d: {<<: *own, fixed: {x: 4}}
        include: [lib/parts.yaml, lib/deep/steel.yaml]
        """
    )
    study = lab.study()
    assert (study.presentation.title, study.presentation.units) == ("Mine", {"capacity": "%"})
    assert (
        lab.study("sweeps.a.cases.file=cases.csv")
        .sweeps["a"]
        .cases(np.arange(1))
        .columns["relative_slenderness"]
        == 9
    )
    lab.run()
    shutil.rmtree(lab.folder / "lib")
    lab.config, lab.out = lab.results / "study.yaml", lab.folder / "again"
    lab.results = lab.out / "study"
    lab.run()
    assert [lab.rows(sweep).relative_slenderness[0] for sweep in "abc"] == [0.5, 0.5, 9]
    assert lab.rows("d").y[0] == 8
    assert "include" in config_schema()["properties"]


def test_a_later_file_wins_and_replaced_sweeps_are_noticed(lab):
    lab.write("x-a: &steel {curve: a}\ntitle: One\n" + SWEEP, "one.yaml")
    lab.write("x-a: &steel {curve: c}\ntitle: Two\n", "two.yaml")
    lab.write("include: [one.yaml, two.yaml]\n" + SWEEP)
    study = lab.study()
    assert (study.presentation.title, study.sweeps["a"].fixed) == ("Two", {"curve": "c"})
    assert study.notices == [
        f"{lab.folder}/one.yaml:3: `sweeps` is not used, since that of study.yaml replaces it"
    ]


@pytest.mark.parametrize(
    ("included", "said"),
    [
        ("#\nx-a: &steel\n  curve: b\n  yield_strain: 3 m\n", "base.yaml:4: yield_strain: 'm' is the wrong"),
        ("x-a: &steel {curve: b}\ntitel: x\n", "base.yaml:2: unknown key 'titel'"),
        ("x-a: &steel {curve: b}\nx-a: 1\n", "base.yaml:2: duplicate key"),
        ("x-a: 1\n\tb: 2\n", "base.yaml:2: a tab"),
        ("```yaml\nx-a: 1\n```\n", "base.yaml:1: the ``` of a Markdown page"),
        ("- 1\n", "base.yaml:1: this is not a study"),
        ("", "2: *steel has no anchor"),
        ("#\ninclude: absent.yaml\n", "base.yaml:2: include: the file 'absent.yaml' does not exist"),
        ("include: {a: b}\n", "base.yaml:1: include: give the path"),
        (
            "include: study.yaml\n",
            "base.yaml:1: include: study.yaml includes itself (study.yaml -> base.yaml ->",
        ),
        ("x-a: &steel [*steel]\n", "base.yaml:1: the nesting passes the limit"),
    ],
)
def test_an_error_names_the_file_that_has_it(lab, included, said):
    lab.write(included, "base.yaml")
    lab.write("include: base.yaml\n" + SWEEP)
    assert errors(lab)[0].startswith(said)


def test_the_limits_hold_for_all_files_together(lab, monkeypatch):
    for name in "ab":
        lab.write(f"x-{name}: {[0] * 100}\n", f"{name}.yaml")
    lab.write("include: [a.yaml, b.yaml]\n")
    monkeypatch.setattr(yaml_tree, "MOST_NODES", 150)
    assert errors(lab)[0].startswith("b.yaml:1: the config has 151 YAML nodes")
    monkeypatch.setattr(document, "LARGEST_CONFIG", 500)
    assert errors(lab)[0].startswith("b.yaml:1: the config has 638 bytes")


@pytest.mark.parametrize("sweep", ["a", "fixed", "sweeps"])
def test_an_error_in_a_setting_names_its_line_whatever_the_keys(lab, sweep):
    lab.write(f"#\nsweeps:\n  {sweep}:\n    model: design_code\n    fixed:\n      relative_slenderness: 1\n")
    setting = f"sweeps.{sweep}.fixed={{relative_slenderness: x}}"
    (error,) = errors(lab, f"sweeps.{sweep}.fixed.relative_slenderness=2", setting)
    assert error.startswith("5: ") and error.endswith(f"(from --set {setting})")
    (error,) = errors(lab, f"sweeps.{sweep}.fixed={{curve: a, curve: b}}")
    assert error.startswith("5: --set") and error.endswith("duplicate key 'curve'; remove one of them")
    later = f"sweeps.{sweep}.fixed.relative_slenderness=y"
    assert errors(lab, setting, later)[0].endswith(f"(from --set {later})")


def test_a_mapping_is_the_same_study_as_its_yaml(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    lab.write("x-a: 1\ntitle: Base\n", "base.yaml")
    lab.write("curve\nb\n", "cases.csv")
    sweep = {"model": "design_code", "cases": {"file": Path("cases.csv")}}
    sweep["grid"] = {
        "relative_slenderness": np.array([0.1, 1e-5], np.float32),
        "label": range(2),
    }
    config = {"include": "base.yaml", "sweeps": {"a": sweep}}
    with pytest.warns(UserWarning, match=r"config\.sweeps\.a\.timeout: "):
        folder = study_lib.run(config | {"sweeps": {"a": sweep | {"timeout": 5}}}, cores=1)
    assert study_lib.load(folder, "a").relative_slenderness.tolist() == [0.1, 0.1, 1e-5, 1e-5]
    assert read_study(folder / "study.yaml").presentation.title == "Base"
    for wrong, said in ((True, "'true' is not a number"), (print, "is no value")):
        sweep["fixed"] = {"yield_strain": wrong}
        with pytest.raises(study_lib.StudyError, match=rf"^config\.sweeps\.a\.fixed\.yield_strain: .*{said}"):
            read_study(config)
