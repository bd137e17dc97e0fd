from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from study_lib.data.columns import Labels, scalars
from study_lib.data.expressions import Expression, ExpressionError
from study_lib.data.fields import Field

COLUMNS = {"x": np.array([4.0, 0.0, np.nan]), "axis": Labels.of(["strong", "weak", None])}
AXIS = Field("axis", "text", meanings={"strong": "", "weak": ""})


def values(text, **options):
    return scalars(Expression(text, **options).evaluate(COLUMNS, 3))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x**2 + sqrt(x) * 3", [-10, 0, None]),
        ("1 / x", [0.25, None, None]),
        ("x ** 0", [1, 1, None]),
        ("log10(x * 25)", [2, None, None]),
        ("min(x, 1, 3) + max(x, 1)", [5, 1, None]),
        ("round(x / 3, 2) + floor(1.5) + ceil(0.1) + abs(-1)", [4.33, 3, None]),
        ("cos(pi)", [-1, -1, -1]),
        ("x == null", [False, False, True]),
        ("axis != null", [True, True, False]),
        ("x != 4", [False, True, False]),
        ("not x > 1", [False, True, True]),
        ("0 < x <= 4", [True, False, False]),
        ("x > 1 or axis == 'weak' and true", [True, True, False]),
        ("axis in ['weak', 'other']", [False, True, False]),
        ("x not in [0, 1]", [True, False, False]),
        ("x in []", [False, False, False]),
        ("1 / x if x > 0 else 0", [0.25, 0, 0]),
        ("'b' if axis == 'strong' else null", ["b", None, None]),
        ("'ron' in axis", [True, False, False]),
        ("'ron' not in axis", [False, True, False]),
        ("axis in 'weakest'", [False, True, False]),
        ("normal_cdf(x - 4) + normal_quantile(0.5)", [0.5, 3.167124183312e-05, None]),
        ("normal_quantile(x)", [None, None, None]),
        ("x * 50 % + 1", [0, 0, None]),
        ("x * (50 %) + 7 % x", [5, None, None]),
        ("x < 5% or x == 400 % and x > 0", [True, True, False]),
        ("4 in [x]", [True, False, False]),
        ("x in [4 mm, 1/2 in]", [True, False, False]),
        ("2 in * x if x > 1 else 1/2 in", [203.2, 12.7, 12.7]),
        ("2 kN-m + 3 kN/m * x + 1 cm**2-x", [2000108, 2000100, None]),
        ("2 cm ** 2 / 1mm^2 + 1e3 + 1_0 + 0x10", [1426, 1426, 1426]),
        ("'3 m' if x > 1 else null", ["3 m", None, None]),
        ("sin(30 deg) + cos(60°)", [1, 1, 1]),
        ("null", [None, None, None]),
        ("9 ** 9 ** 9 ** 9", [None, None, None]),
        ("+".join("1" * 500), [500, 500, 500]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values(text, expected):
    assert values(text) == (expected if None in expected[:1] else pytest.approx(expected))


def test_a_choice_matches_in_any_case_and_a_label_does_not():
    assert values("axis == 'Weak'", fields={"axis": AXIS}) == [False, True, False]
    assert values("axis == 'Weak'") == [False, False, False]


UNITS = {"n": None, "r": "", "l": "mm", "a": "mm^2", "f": "N", "p": "kN", "s": "MPa", "t": "°C"}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("f / a", "MPa"),
        ("s * a * l", "N mm"),
        ("sqrt(s) * sqrt(s * a) / s", "mm"),
        ("l ** 3 / a ** (1 / 2)", "mm^2"),
        ("(1 + r) * max(abs(l), 3)", "mm"),
        ("round(p, 1) if n > 1 else null", "kN"),
        ("p / f", "kN/N"),
        ("p / 2 MN", ""),
        ("exp(r) * (f > 1)", ""),
        ("max(t, 20 °C)", "°C"),
        *((text, None) for text in ("2 * f", "1 / l", "pi * a", "n * f", "l + f", "p + f", "log(l)", "l**r")),
        *((text, None) for text in ("3", "t + 273.15", "l + n", "l + a / 2 / l")),
    ],
)
def test_the_unit_follows_from_the_names(text, unit):
    fields = {name: Field(name, "number", unit or "", pure=unit == "") for name, unit in UNITS.items()}
    assert Expression(text, fields).measure.certain_unit == unit


def test_what_may_have_been_meant_otherwise_gets_a_notice():
    assert "is a remainder" in Expression("5 % + x").notices[0]
    assert "h in '2 m/h' is read as a unit" in Expression("2 m/h", {"h": Field("h", "number")}).notices[0]
    assert not Expression("x % 2 + 2/h + (5 %) + x").notices


def test_a_dotted_name_is_a_plain_name():
    expression = Expression("code.x / x if code.axis == 'Strong' else 0", {"code.axis": AXIS})
    assert expression.names == {"code.x", "x", "code.axis"}
    columns = COLUMNS | {"code.x": np.full(3, 2.0), "code.axis": COLUMNS["axis"]}
    assert scalars(expression.evaluate(columns, 3)) == [0.5, 0, 0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("a.b.c", "not allowed"),
        ("(x + 1).real", "not allowed"),
        ("x.real", "not allowed"),
        ("1 + x[3 m] * 2", r"'x\[3 m\]' is not allowed"),
        ("1 in x", "takes a list"),
        ("2 foo", "unknown unit"),
        ("__import__('os')", "unknown function"),
        ("lambda: 1", "not allowed"),
        ("x ^ 2", r"write \*\*"),
        ("3 m m +", "not an expression"),
        ("axes", "did you mean 'axis'"),
        ("sqrt(1, 2)", "one argument"),
        ("axis * 2", "text is used in arithmetic"),
        ("axis == 1", "compared with a number"),
        ("1 if x else 2", "condition is needed"),
        ("1 if x > 0 else 'a'", "of one kind"),
        ("1" * 1001, "1,001 characters, and the limit is 1,000"),
    ],
    ids=lambda value: value[:30],
)
def test_errors(text, complaint):
    with pytest.raises(ExpressionError, match=complaint):
        values(text)


WORDS = "x axis null pi 1 0 1e308 'a' ( ) [ ] , + - * / ** == < in not and if else min round sqrt . :"
WORDS += " % kN m °F mean"


@settings(max_examples=1000)
@given(st.text() | st.lists(st.sampled_from(WORDS.split()), max_size=7).map(" ".join))
def test_any_text_gives_a_column_or_an_error(text):
    with suppress(ExpressionError):
        assert len(values(text)) == 3
