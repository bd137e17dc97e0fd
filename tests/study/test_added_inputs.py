"""A config of the first release may have its own column named like an input that came later."""

import pytest

import study_lib

BAR = "fixed: {depth: 60, width: 100, length: 2 m}\n"


def plain_id(**inputs):
    return study_lib.solve("column", depth=60, width=100, length=2000, **inputs).case_id[0]


@pytest.mark.parametrize(
    ("keys", "name", "values"),
    [
        ("grid: {temperature: [-40, 1500]}\ncomputed: {hot: temperature > 0}", "temperature", [-40, 1500]),
        (
            "grid: {temperature: [cold, hot]}\ncomputed: {hot: temperature == 'hot'}",
            "temperature",
            ["cold", "hot"],
        ),
        ("grid: {temperature: [300 K]}\ncomputed: {twice: 2 * temperature}", "temperature", [300]),
        ("derived: {ultimate_stress: -yield_stress}", "ultimate_stress", [-355]),
        ("computed: {ultimate_stress: 2 * yield_stress}", "ultimate_stress", [710]),
        ("computed: {transverse_line_load: 5}", "transverse_line_load", [5]),
        (
            "grid: {designation: [first]}\ncomputed: {is_first: designation == 'first'}",
            "designation",
            ["first"],
        ),
        ("cases: {file: t.csv, keep: [designation]}", "designation", ["W14x90"]),
        ("cases: {file: t.csv, keep: {sway_spring: note}}", "sway_spring", ["none"]),
    ],
)
def test_the_name_stays_the_users(lab, keys, name, values):
    lab.write(
        "designation,note,temperature\nW14x90,none,room\n" if "keep: [" in keys else "note\nnone\n", "t.csv"
    )
    rows = lab.sweep(BAR + keys, "column")
    assert list(rows[name]) == values
    assert set(rows.status) == {"ok"}
    assert set(rows.case_id) == {plain_id()}


def test_run_says_that_it_is_only_a_column(lab):
    lab.write_sweep(BAR + "grid: {temperature: [1500]}", "column")
    (notice,) = lab.study().notices
    assert "temperature is set, but no case uses it" in notice


@pytest.mark.parametrize("name", ["g_factor_top", "diameter"])
def test_an_ignored_input_gets_its_notice_though_a_report_shows_it(lab, name):
    lab.write(f"""
        sweeps: {{a: {{model: column, {BAR.strip()}, grid: {{{name}: [1, 4]}}}}}}
        reports: [{{kind: lines, name: r, sweep: a, x: {name}, y: peak_load}}]
        """)
    (notice,) = lab.study().notices
    assert f"{name} is set, but no case" in notice
    other = f"sweeps.b={{model: column, {BAR.strip()}, grid: {{{name}: [1, 4]}}}}"
    assert not lab.study(other, "reports.r.sweep=[a, b]", "reports.r.by=sweep").notices


@pytest.mark.parametrize("more", ["", "computed: {wide: designation == 'W14x90'}"])
def test_an_unknown_designation_that_every_case_needs_is_an_error(lab, more):
    lab.write_sweep(f"fixed: {{designation: W14x91, length: 4 m}}\n{more}", "column")
    assert lab.errors() == ["4: unknown designation 'W14x91'; did you mean 'W14x90'?"]


@pytest.mark.parametrize(
    "keys",
    [
        "fixed: {length: 4 m}\ngrid: {designation: [W14x90, W14x91]}",
        "fixed: {length: 4 m, designation: W14x91}\ncases: [{depth: 60, width: 100}, {depth: 60}]",
    ],
)
def test_an_unknown_designation_that_some_cases_need_gets_a_notice(lab, keys):
    lab.write_sweep(keys, "column")
    (notice,) = lab.study().notices
    assert "unknown designation 'W14x91'; did you mean 'W14x90'?" in notice


def test_it_is_an_input_where_a_case_uses_it(lab):
    rows = lab.sweep(BAR + "grid: {material: [bilinear, heated_steel], temperature: [500]}", "column")
    assert list(rows.case_id) == [plain_id(), plain_id(material="heated_steel", temperature=500)]
    assert "out of range" in lab.errors("sweeps.a.grid.temperature=[1500]")[0]


def test_an_entry_of_with_may_be_the_one_to_use_it(lab):
    rows = lab.sweep(
        BAR + "grid: {temperature: [600 °C]}\nwith: {fire: {fixed: {material: heated_steel}}}", "column"
    )
    hot = study_lib.solve(
        "column", depth=60, width=100, length=2000, material="heated_steel", temperature=600
    )
    assert rows["fire.peak_load"][0] == hot.peak_load[0]


def test_a_designation_gives_its_sizes_to_derived_to_with_and_to_later_sweeps(lab):
    lab.write("""
        sweeps:
          a:
            model: column
            cases: {catalogue: HEB}
            fixed: {length: 4 m}
            derived: {eccentricity_top: depth / 2}
            with: {other: {fixed: {designation: IPE 300}, derived: {eccentricity_top: depth / 2}}}
          b: {model: column, cases: {sweep: a}}
        """)
    lab.run()
    rows = lab.rows()
    ipe = study_lib.solve("column", designation="IPE 300", length=4000, eccentricity_top=150)
    assert list(rows.eccentricity_top) == list(rows.depth / 2)
    assert set(rows["other.peak_load"]) == {ipe.peak_load[0]}
    assert list(lab.rows("b").peak_load) == list(rows.peak_load)
