"""What holds for every method of every model, over its whole input range."""

from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import study_lib
from study_lib.modelling import Outputs
from study_lib.models import find_model, model_names
from tests.models.stored_curves import stored_curve

METHODS = [(model, method) for model in model_names() for method in find_model(model).methods]


@cache
def sampled(model, method):
    count = int(np.clip(1 / find_model(model).methods[method].cost, 200, 5000))
    inputs = import_module(f"benchmarks.samples.{model}").sample(count, 1, method)
    return inputs, study_lib.solve(model, method=method, **inputs)


@pytest.mark.parametrize(("model", "method"), METHODS)
def test_no_case_fails(model, method):
    _, rows = sampled(model, method)
    assert rows[rows.status == "failed"].head(3).to_dict("records") == []
    assert (rows.status == "ok").mean() > 0.5


@pytest.mark.parametrize(("model", "method"), [pair for pair in METHODS if find_model(pair[0]).curves])
def test_every_point_of_a_curve_is_finite(model, method):
    """An infinite output fails its case, but nothing screens the curves."""
    inputs, rows = sampled(model, method)
    declared, solved = find_model(model), np.flatnonzero(rows.status == "ok")[:100]
    given = {name: np.broadcast_to(values, len(rows))[solved] for name, values in inputs.items()}
    for name, curve in declared.curves.items():
        points = stored_curve(model, name, method=method, **given)
        for column, quantity in curve.columns.items():
            if quantity.kind == "number":
                values = points[column].dropna() if quantity.optional else points[column]
                assert np.isfinite(values).all(), (name, column)


def test_an_infinite_output_fails_its_case(monkeypatch):
    methods = find_model("viscous_rupture").methods
    endless = replace(methods["exact"], solve=lambda bar: Outputs(rupture_time=1 / bar.time, regime=0))
    monkeypatch.setitem(methods, "exact", endless)
    rows = study_lib.solve("viscous_rupture", creep_exponent=1, time=[0, 1])
    assert (list(rows.status), rows.message[0]) == (["failed", "ok"], "rupture_time came out infinite")


@pytest.mark.parametrize(("model", "method"), METHODS)
def test_a_case_gives_the_same_row_alone(model, method):
    inputs, rows = sampled(model, method)
    for index in range(0, 200, 25):
        case = {name: values[index] if np.ndim(values) else values for name, values in inputs.items()}
        alone = study_lib.solve(model, method=method, **case)
        for name in rows:
            one, among_many = alone[name][0], rows[name][index]
            assert one == among_many or (pd.isna(one) and pd.isna(among_many)), name


def test_a_name_has_one_unit_in_all_models():
    units = {}
    for model in map(find_model, model_names()):
        for name, quantity in (model.input_quantities | model.output_quantities).items():
            assert units.setdefault(name, quantity.unit) == quantity.unit, (model.name, name)
