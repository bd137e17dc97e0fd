import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import yaml

from study_lib._errors import RunError
from study_lib.analysis import per
from study_lib.data.columns import Labels, column_of, scalars
from study_lib.data.fields import Field
from study_lib.modelling.interface import Cases
from study_lib.models import find_model
from study_lib.study.config.document import Document, Place
from study_lib.study.config.formulas import Scope, read_per
from study_lib.study.config.keys import FormulaKeys
from study_lib.study.config.names import Names
from study_lib.study.sweep.definition import MAIN

FIELDS = [Field("name", "text"), Field("g", "number"), Field("x", "number", "N"), Field("seed", "integer")]


@pytest.fixture
def read(tmp_path):
    def read(names, open_ended=False, **computed):
        file = tmp_path / "study.yaml"
        file.write_text(
            yaml.safe_dump({"sweeps": {"a": {"per": names, "computed": computed}}}, sort_keys=False)
        )
        read.document = Document(file)
        rows = Scope(
            Names(find_model("elastica")), {MAIN: open_ended}, {field.name: field for field in FIELDS}
        )
        keys = {name: FormulaKeys(**v) if isinstance(v, dict) else v for name, v in computed.items()}
        return pickle.loads(pickle.dumps(read_per(names, keys, rows, Place(read.document, ("sweeps", "a")))))

    return read


def grouped(grouping, step=10**9, **columns):
    rows = Cases(len(next(iter(columns.values()))), columns)
    cases, notices = per.aggregate(grouping, (rows.between(i, i + step) for i in range(0, rows.size, step)))
    return {name: scalars(column) for name, column in cases.columns.items()}, notices


def test_every_aggregate_agrees_with_pandas_however_the_rows_arrive(read, monkeypatch):
    monkeypatch.setattr(per, "_BLOCK", 500)
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "name": random.choice(["b", "a", None], 4000),
            "g": random.choice([2.5, 0.0, -0.0, np.nan], 4000),
            "x": np.where(random.random(4000) < 0.1, np.nan, random.normal(5, 2, 4000).round(1)),
            "seed": np.arange(4000.0),
        }
    )
    wanted = {
        "count()": lambda rows: len(rows),
        "count(x)": lambda rows: rows.x.count(),
        "sum(x)": lambda rows: rows.x.sum(),
        "mean(x)": lambda rows: rows.x.mean(),
        "mean(x < 4)": lambda rows: (rows.x < 4).mean(),
        "sd(x)": lambda rows: rows.x.std(),
        "cov(x)": lambda rows: rows.x.std() / rows.x.mean(),
        "standard_error(x)": lambda rows: rows.x.sem(),
        "max(x) - min(x)": lambda rows: rows.x.max() - rows.x.min(),
        "quantile(x, 5 %)": lambda rows: rows.x.quantile(0.05),
        "quantile(x, 0.5)": lambda rows: rows.x.median(),
        "at_min(seed, x)": lambda rows: rows.x.idxmin(),
        "at_max(seed, floor(x / 5))": lambda rows: (rows.x // 5).idxmax(),
    }
    grouping = read(["name", "g"], **{f"c{i}": text for i, text in enumerate(wanted)})
    assert grouping.needs == {"name", "g", "x", "seed"} and not read.document.errors
    columns = {name: frame[name].to_numpy() for name in ("g", "x", "seed")}
    columns["name"] = Labels.of([name if isinstance(name, str) else None for name in frame.name])
    found, notices = grouped(grouping, **columns)
    assert grouped(grouping, 77, **columns) == (found, notices) and not notices
    groups = [rows for _, rows in frame.fillna({"name": "", "g": 9}).groupby(["name", "g"], sort=False)]
    assert [name or "" for name in found["name"]] == [rows.name.iloc[0] for rows in groups]
    assert [9 if g is None else g for g in found["g"]] == [rows.g.iloc[0] for rows in groups]
    for i, (text, reference) in enumerate(wanted.items()):
        assert found[f"c{i}"] == pytest.approx([reference(rows) for rows in groups], rel=1e-13), text


def test_a_small_spread_about_a_large_mean_keeps_its_digits(read, monkeypatch):
    monkeypatch.setattr(per, "_BLOCK", 1000)
    x = 1e9 + np.random.default_rng(1).normal(0, 1, 20_000)
    mean = sum(map(Fraction, x)) / len(x)
    sd = float(sum((Fraction(value) - mean) ** 2 for value in x) / (len(x) - 1)) ** 0.5
    found, _ = grouped(read([], s="sd(x)", m="mean(g)", none="sd(g)"), x=x, g=np.full(len(x), 0.1))
    # A block's mean is held to 1e-7 of the spread, the spacing of floats at 1e9.
    assert found == {"s": [pytest.approx(sd, rel=1e-9)], "m": [0.1], "none": [0]}


def test_a_quantile_needs_five_rows_beyond_it(read):
    g = np.repeat([1.0, 2.0], [50, 49])
    found, (notice,) = grouped(read(["g"], q="quantile(x, 0.9)"), g=g, x=np.arange(99.0))
    assert found["q"] == [pytest.approx(44.1), None]
    assert "quantile(x, 0.9) is null in 1 of 2 groups" in notice


def test_groups_without_values_and_sweeps_without_rows(read):
    computed = {"n": "count(x)", "m": "mean(x)", "q": "quantile(x, 0.5)", "who": "at_min(name, x)"}
    columns = {"x": np.array([np.nan]), "name": Labels.of(["a"])}
    nothing = {"n": [0], "m": [None], "q": [None], "who": [None]}
    assert grouped(read([], **computed), **columns)[0] == nothing
    assert grouped(read([], **computed), x=np.empty(0))[0] == nothing
    assert grouped(read(["g"], **computed), x=np.empty(0))[0] == {name: [] for name in ("g", *computed)}


def test_long_whole_numbers_stay_apart(read):
    seeds = [2**62 + 1, 2**62 + 2, None, 2**62 + 1]
    columns = {"seed": column_of(seeds, "integer"), "x": np.array([3.0, 1, 2, 4])}
    assert grouped(read(["seed"], n="count()"), **columns)[0] == {"seed": seeds[:3], "n": [2, 1, 1]}
    assert grouped(read([], best="at_min(seed, x)"), **columns)[0] == {"best": [2**62 + 2]}


def test_aggregates_have_units(read):
    grouping = read(
        [], m={"value": "mean(x)", "unit": "kN"}, x="sd(x)", c="cov(x)", n="count()", big="m > 1 kN"
    )
    units = {name: (field.kind, field.unit) for name, field in grouping.fields.items()}
    assert list(units.values()) == [
        ("number", "kN"),
        ("number", "N"),
        ("number", ""),
        ("integer", ""),
        ("boolean", ""),
    ]
    found, _ = grouped(grouping, x=np.array([1000.0, 2000, 3000]))
    assert found == {"m": [2], "x": [1000], "c": [0.5], "n": [3], "big": [True]}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("mean(name)", "mean needs numbers, and 'name' is text"),
        ("at_min(x, name)", "at_min needs numbers"),
        ("mean(x - mean(x))", "holds 'mean(x)', which is itself worked out from the whole group"),
        ("mean(x - n)", "holds 'n'"),
        ("x / mean(x)", "x may differ within a group; aggregate it"),
        ("mean(nam)", "did you mean 'name'"),
        ("quantile(x, 5)", "'5' is no probability"),
        ("quantile(x)", "takes two arguments, not 1"),
        ("average(x)", "unknown function"),
        ("y + 1", "a circle"),
    ],
)
def test_errors_name_their_line(read, text, complaint):
    read([], n="count()", y=text)
    (message,) = read.document.texts("error")
    assert "study.yaml:6: " in message and complaint in message


def test_an_own_models_text_is_refused_once_it_is_seen(read):
    with pytest.raises(RunError, match="mean needs numbers, and word is text"):
        grouped(read([], open_ended=True, m="mean(word)"), word=Labels.of(["a"]))
