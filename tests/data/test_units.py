import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from study_lib.data import units
from study_lib.data.units import (
    ANY_UNIT,
    QuantityError,
    parse_free_quantity,
    parse_quantity,
    round_significant,
)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1e-3", "", 0.001),
        ("2.1e5", "MPa", 210_000),
        ("1/1000", "", 0.001),
        ("010", "mm", 10),
        ("100 %", "", 1),
        ("1.005 m", "mm", 1005),
        ("4m", "mm", 4000),
        ("−3 cm", "mm", -30),
        ("1/2 in", "mm", 12.7),
        ("36 ksi", "MPa", 248.211262554061),
        ("355 N/mm²", "MPa", 355),
        ("355 N/mm2", "MPa", 355),
        ("2 kN/m", "N/mm", 2),
        ("3 kN·m", "N mm", 3e6),
        ("1e-6 1/s", "1/h", 0.0036),
        ("2 weeks", "h", 336),
        ("2400 kgf/cm**2", "MPa", 235.3596),
        ("2 kN", ANY_UNIT, 2000),
    ],
)
def test_quantities_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "complaint"),
    [
        ("1,5 m", "mm", "point for decimals"),
        ("1 500", "mm", "between thousands"),
        ("1_000", "mm", "between thousands"),
        ("3 kN", "mm", "wrong kind of unit"),
        ("3 deg", "", "pure number"),
        ("355 Mpa", "MPa", "did you mean 'MPa'"),
        ("1e999", "", "too large"),
        ("1/0", "", "divides by zero"),
        ("nan", "", "not a number"),
        ("1 m**9**9**9", "mm", "not a unit"),
        ("20 degC", ANY_UNIT, "bare number"),
    ],
)
def test_what_is_no_quantity_is_refused(text, unit, complaint):
    with pytest.raises(QuantityError, match=complaint):
        parse_quantity(text, unit)


def test_a_steel_grade_is_no_volume():
    assert parse_free_quantity("304 L") == (304e6, "mm^3")
    with pytest.raises(QuantityError):
        parse_free_quantity("304L")


def test_us_units_keep_the_factors_that_stored_case_ids_depend_on():
    pound_force, inch = 4.4482216152605, 25.4
    sizes = {"in": inch, "ft": 304.8, "lbf": pound_force, "kip": 1e3 * pound_force}
    sizes |= {"psi": pound_force / inch**2, "ksi": 1e3 * pound_force / inch**2}
    assert {name: units.conversion_factor(name, ANY_UNIT) for name in sizes} == sizes


def test_units_are_read_where_no_cache_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, so no folder can be made in it")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    units._registry.cache_clear()
    assert parse_quantity("2 furlongs", "m") == pytest.approx(402.336, rel=1e-5)


@given(st.lists(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300)))
def test_rounding_a_column_is_rounding_each_value(values):
    assert round_significant(np.array(values)).tolist() == [float(f"{value:.15g}") for value in values]


@given(st.text() | st.from_regex(r"[-0-9./e ]{1,8}[a-zA-Z/*^2-9% ]{0,8}", fullmatch=True))
def test_any_text_gives_a_finite_number_or_a_fault(text):
    with suppress(QuantityError):
        assert math.isfinite(parse_quantity(text, ANY_UNIT))
