"""Units in a sweep's expressions, and derived inputs that need what the model works out."""

import pytest

import study_lib

BAR = "fixed: {depth: 100, width: 100, length: 3 m, n: 2}\n"
SLENDER = "fixed: {depth: 100, width: 100, relative_slenderness: 1}\n"


def test_computed_columns_get_their_units(lab):
    lab.write_sweep(
        BAR
        + """computed:
  p: {value: peak_load, unit: kN}
  stress: peak_load / area
  odd: p / area
  converted: {value: p / area, unit: MPa}
  percent: {value: capacity - 1, unit: '%'}
  part: {value: 90 % * peak_load, unit: kN}
  by_hand: {value: peak_load / 1000, unit: kN}
  times_bare: {value: n * peak_load, unit: kN}
  half: peak_load / 2
  reserve: p - 0.5 MN
  strong: p >= 500 kN and peak_load < 5 MN""",
        "column",
    )
    (notice,) = lab.study().notices
    assert "study.yaml:12: by_hand is taken to be in kN already" in notice
    assert lab.command("run", lab.config, "--no-report").returncode == 0
    row, fields = lab.rows().iloc[0], lab.study().sweeps["a"].outline.fields
    load = row.peak_load
    expected = {
        "p": (load / 1e3, "kN"),
        "stress": (load / 1e4, "MPa"),
        "odd": (load / 1e7, "kN/mm^2"),
        "converted": (load / 1e4, "MPa"),
        "percent": (100 * (row.capacity - 1), "%"),
        "part": (0.9 * load / 1e3, "kN"),
        "by_hand": (load / 1e3, "kN"),
        "times_bare": (2 * load, "kN"),
        "half": (load / 2, ""),
        "reserve": (load / 1e3 - 500, "kN"),
        "strong": (True, ""),
    }
    for name, (value, unit) in expected.items():
        assert (row[name], fields[name].unit) == (pytest.approx(value, rel=1e-14), unit), name


def test_the_target_of_solve_is_converted(lab):
    keys = (
        "fixed: {depth: 100, width: 100}\nsolve: {for: length, between: [1 m, 2 * 5 m], target: {peak_load: "
    )
    rows = lab.sweep(keys + "load}}\nderived: {load: {value: 500, unit: kN}, bow: length / 500}", "column")
    assert rows.peak_load[0] == pytest.approx(5e5, rel=1e-6)
    assert rows.bow[0] == pytest.approx(rows.length[0] / 500)
    lab.write_sweep(keys + "5 m}}", "column")
    assert "wrong kind of unit" in lab.errors()[0]


def test_a_derived_input_is_converted_once(lab):
    rows = lab.sweep(
        """
        fixed: {width: 100, size: 0.1 m, metres: 3}
        derived:
          depth: {value: size, unit: m}
          span: {value: metres, unit: m}
          length: span
          bow: length / 200 + 1 cm
        """,
        "column",
    )
    assert rows[["depth", "span", "length", "bow"]].values.tolist() == [[100, 3, 3000, 25]]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("computed: {p: {value: peak_load, unit: mm}}", "gives N, which cannot be converted to mm"),
        ("computed: {p: {value: peak_load, unit: kNN}}", "unknown unit"),
        ("computed: {p: peak_load > 5 m}", "N and mm do not go together"),
        ("computed: {p: 5 kN/area}", "write * or / with a space on each side"),
        ("computed: {p: mean(peak_load)}", "only 'computed' beside 'per'"),
        ("derived: {bow: 5 kN}", "gives N, not mm"),
    ],
)
def test_a_wrong_unit_is_an_error(lab, keys, complaint):
    lab.write_sweep(BAR.replace(", n: 2", "") + keys, "column")
    (error,) = lab.errors()
    assert error.startswith("5: ") and complaint in error


@pytest.mark.parametrize(
    "derived",
    ["bow: length / 200", "bow: 9 if length > 2 m else 3", "bow: 'max(third, 1)', third: length / 3"],
)
def test_an_input_cannot_be_derived_from_what_the_model_has_yet_to_work_out(lab, derived):
    lab.write_sweep(f"{SLENDER}derived: {{{derived}}}", "column")
    (error,) = lab.errors()
    assert error.startswith("5: bow needs length") and "bow_ratio" in error


@pytest.mark.parametrize(
    "bow",
    [
        "7 if length == null else length / 200",
        "1 if length != null and length > 9 else 7",
        "7 if depth > 0 else length",
    ],
)
def test_a_test_for_null_or_a_branch_not_taken_needs_nothing(lab, bow):
    assert lab.sweep(f"{SLENDER}derived: {{bow: {bow}}}", "column").bow.tolist() == [7]
    assert not lab.study().notices


def test_in_a_table_only_the_rows_without_the_value_are_invalid(lab):
    lab.write("length,relative_slenderness\n3000,\n,1\n", "bars.csv")
    rows = lab.sweep(
        "cases: {file: bars.csv}\nfixed: {depth: 99, width: 99}\nderived: {bow: length / 200}", "column"
    )
    assert rows.status.tolist() == ["ok", "invalid"] and rows.bow[0] == 15
    assert rows.message[1] == "bow is derived from length, which this case does not give"


def test_a_condition_on_what_the_model_has_yet_to_work_out_is_pointed_out(lab):
    lab.write_sweep(f"{SLENDER}exclude: length > 3 m", "column")
    assert "length is null here" in lab.study().notices[0]


ECHO = """
def echo(heat: float = 0.0, seed: int = 0):
    return {"seen": heat, "digits": str(seed)}
"""


@pytest.mark.parametrize(
    ("keys", "seen"),
    [
        ("grid: {heat: [500 °C, 212 °F, 20]}", [500, 100, 20]),
        ("grid: {heat: [500 K]}", [500]),
        ("grid: {heat: {from: 32 °F, to: 68 °F, step: 18 °F}}", [0, 10, 20]),
        ("grid: {t: [-50 °C, -30 °C]}\nderived: {heat: 'max(t, -40 °F)'}", [-40, -30]),
        ("grid: {t: [20 °C]}\nderived: {k: {value: t, unit: K}, heat: k}", [293.15]),
    ],
)
def test_temperatures_reach_an_own_model(lab, keys, seen):
    lab.write(ECHO, "own.py")
    assert lab.sweep(keys, "own.py:echo").seen.tolist() == seen


def test_kelvin_and_celsius_cannot_share_a_column(lab):
    lab.write(ECHO, "own.py")
    lab.write_sweep("grid: {heat: [500 °C, 500 K]}", "own.py:echo")
    assert "4: heat: kelvin is mixed with °C" in lab.errors()[0]


SEED = 1234567890123456781


@pytest.mark.parametrize(
    ("keys", "seeds"),
    [
        (f"grid: {{seed: [{SEED}, {SEED + 1}, null, {2**63 - 1}]}}", [SEED, SEED + 1, 0, 2**63 - 1]),
        (f"grid: {{seed: {{from: {SEED}, to: {SEED - 4}, step: 2}}}}", [SEED, SEED - 2, SEED - 4]),
        (f"cases: [{{seed: {-SEED}}}, {{seed: {-SEED - 1}}}, {{seed: 5}}]", [-SEED, -SEED - 1, 5]),
        (f"fixed: {{base: {SEED}}}\ngrid: {{i: [0, 1]}}\nderived: {{seed: base + i}}", [SEED, SEED + 1]),
        ("grid: {i: [1, 2]}\nderived: {seed: 2**60 + i}", [2**60 + 1, 2**60 + 2]),
        (f"grid: {{seed: [{SEED}, {SEED + 1}]}}\nexclude: seed == {SEED}", [SEED + 1]),
    ],
)
def test_whole_numbers_are_exact_to_64_bits(lab, keys, seeds):
    lab.write(ECHO, "own.py")
    rows = lab.sweep(keys, "own.py:echo")
    assert rows.digits.tolist() == [*map(str, seeds)] and rows.seed.tolist() == seeds
    assert rows.case_id.nunique() == len(seeds)


def test_long_whole_numbers_and_temperatures_come_from_a_table_and_from_python(lab):
    own = lab.write(ECHO, "own.py")
    lab.write(f"seed,heat (°F)\n{SEED},212\n{SEED + 1},32\n,50\n", "cases.csv")
    rows = lab.sweep("cases: {file: cases.csv}", "own.py:echo")
    direct = study_lib.solve(f"{own}:echo", seed=[SEED, SEED + 1, None], heat=["100 °C", "0 °C", 10])
    for frame in (rows, direct):
        assert frame.digits.tolist() == [str(SEED), str(SEED + 1), "0"] and frame.seen.tolist() == [
            100,
            0,
            10,
        ]
    assert rows.case_id.tolist() == direct.case_id.tolist()


def test_a_longer_whole_number_is_refused(lab):
    lab.write(ECHO, "own.py")
    lab.write_sweep(f"grid: {{seed: [1, {2**63}]}}", "own.py:echo")
    assert "(64 bits)" in lab.errors()[0]
