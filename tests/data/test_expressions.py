from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from study_lib.data.columns import Labels, scalars
from study_lib.data.expressions import Expression, ExpressionError

COLUMNS = {"x": np.array([4.0, 0.0, np.nan]), "axis": Labels.of(["strong", "weak", None])}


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
        ("null", [None, None, None]),
        ("9 ** 9 ** 9 ** 9", [None, None, None]),
        ("+".join("1" * 500), [500, 500, 500]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values(text, expected):
    assert values(text) == (expected if None in expected[:1] else pytest.approx(expected))


def test_a_choice_matches_in_any_case_and_a_label_does_not():
    assert values("axis == 'Weak'", choices={"axis": ["strong", "weak"]}) == [False, True, False]
    assert values("axis == 'Weak'") == [False, False, False]


def test_a_dotted_name_is_a_plain_name():
    expression = Expression("code.x / x if code.axis == 'Strong' else 0", {"code.axis": ["strong", "weak"]})
    assert expression.names == {"code.x", "x", "code.axis"}
    columns = COLUMNS | {"code.x": np.full(3, 2.0), "code.axis": COLUMNS["axis"]}
    assert scalars(expression.evaluate(columns, 3)) == [0.5, 0, 0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("a.b.c", "not allowed"),
        ("(x + 1).real", "not allowed"),
        ("x.real", "not allowed"),
        ("x[0]", "not allowed"),
        ("__import__('os')", "unknown function"),
        ("lambda: 1", "not allowed"),
        ("x ^ 2", r"write \*\*"),
        ("3 m", "not an expression"),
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
def test_faults(text, complaint):
    with pytest.raises(ExpressionError, match=complaint):
        values(text)


WORDS = "x axis null pi 1 0 1e308 'a' ( ) [ ] , + - * / ** == < in not and if else min round sqrt . :"


@settings(max_examples=1000)
@given(st.text() | st.lists(st.sampled_from(WORDS.split()), max_size=7).map(" ".join))
def test_any_text_gives_a_column_or_a_fault(text):
    with suppress(ExpressionError):
        assert len(values(text)) == 3
