import math
import re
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
        ("2 tonf", "N", 19613.3),
        ("2400 kg/cm2", "MPa", 235.3596),
        ("7850 kg/m3", "kg/mm^3", 7.85e-6),
        ("5 t", ANY_UNIT, 5000),
        *((f"3 {unit}", "N mm", 3e6) for unit in ("kN-m", "kN.m", "kN×m", "m-kN")),
        *((f"1 {unit}", "N mm", 1355817.9483314) for unit in ("kip-ft", "k-ft", "ft-kips", "kip-ft.")),
        ("1000 lb-ft", "N mm", 1355817.9483314),
        ("3 kNcm", "N mm", 3e4),
        *((f"3 {unit}/rad", "N mm", 3e6) for unit in ("kN m", "kNm", "kN-m")),
        ("1 kip-ft/rad", "N mm", 1355817.9483314),
        ("1 N mm/deg", "N mm", 57.2957795130823),
        ("3 kN m", "kN m/rad", 3),
        ("1 tonf-m", "N mm", 9806650),
        ("144 psf", "psi", 1),
        ("12 klf", "kip/in", 1),
        *((f"500{unit}", ANY_UNIT, 500) for unit in (" °C", "°C", " ºC", "℃", " degC", " deg C", " K")),
        ("932 °F", ANY_UNIT, 500),
        ("-40 °F", ANY_UNIT, -40),
        ("32 °F", ANY_UNIT, 0),
        ("273.25 K", "°C", 0.1),
        ("500 °C", "K", 773.15),
        ("1.2e-5 1/°C", ANY_UNIT, 1.2e-5),
        ("1e-5 /°F", "1/K", 1.8e-5),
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
        ("20 dB", ANY_UNIT, "bare number"),
        ("500 C", ANY_UNIT, "write °C"),
        ("500 °C", "deg", "wrong kind of unit"),
        ("5 t", "N", "write tf for a force"),
        ("5 t-m", "N mm", "write tf for a force"),
        ("5 lb", "N", "write lbf for a force"),
    ],
)
def test_what_is_no_quantity_is_refused(text, unit, complaint):
    with pytest.raises(QuantityError, match=complaint):
        parse_quantity(text, unit)


def test_a_column_of_temperatures_is_converted_with_its_zero():
    assert units.convert(np.array([212.0, 68.0]), "°F", ANY_UNIT).tolist() == [100, 20]
    assert units.convert(np.array([100.0]), ANY_UNIT, "°F").tolist() == [212]
    assert parse_quantity("18 °F", "°C", difference=True) == 10
    assert units.conversion("K", "°C") == (1, -273.15)


def test_only_what_the_first_release_did_not_read_is_a_new_spelling():
    assert all(map(units.is_new_spelling, ["tonf", "kN-m", "kN.m", "kip-ft", "kg/cm2", "°C", "ksf"]))
    assert not any(map(units.is_new_spelling, ["kN", "kNm", "Nmm", "kN·m", "N/mm²", "kgf/cm2", "K", "in"]))


@pytest.mark.parametrize("unit", ["t", "ton", "tons", "lb", "lb/ft", "t/m2", "kg/mm2", "kg-m"])
def test_a_unit_that_may_be_a_mass_or_a_force_has_remedies_that_work(unit):
    with pytest.raises(units.AmbiguousUnit) as caught:
        units.check_unambiguous(unit)
    force, mass = re.search(r"write (\w+) .* (\w+) for a mass", str(caught.value)).groups()
    assert (units.base_unit(force), units.base_unit(mass)) == ("N", "kg")
    units.check_unambiguous(f"{force} {mass}")


def test_a_steel_grade_is_no_volume():
    assert parse_free_quantity("304 L") == (304e6, "mm^3")
    with pytest.raises(QuantityError):
        parse_free_quantity("304L")


def test_us_units_keep_the_factors_that_stored_case_ids_depend_on():
    pound_force, inch = 4.4482216152605, 25.4
    sizes = {"in": inch, "ft": 304.8, "lbf": pound_force, "kip": 1e3 * pound_force}
    sizes |= {"psi": pound_force / inch**2, "ksi": 1e3 * pound_force / inch**2}
    assert {name: units.conversion(name, ANY_UNIT)[0] for name in sizes} == sizes


def test_units_are_read_where_no_cache_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, so no folder can be made in it")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    units._registry.cache_clear()
    assert parse_quantity("2 furlongs", "m") == pytest.approx(402.336, rel=1e-5)


@given(st.lists(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300)))
def test_rounding_a_column_is_rounding_each_value(values):
    assert round_significant(np.array(values)).tolist() == [float(f"{value:.15g}") for value in values]


@given(st.text() | st.from_regex(r"[-0-9./e ]{1,8}[a-zA-Z/*^2-9% ]{0,8}", fullmatch=True))
def test_any_text_gives_a_finite_number_or_an_error(text):
    with suppress(QuantityError):
        assert math.isfinite(parse_quantity(text, ANY_UNIT))
