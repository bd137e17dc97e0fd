"""Named sections: the table, the spellings, and what a designation fills in."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import study_lib
from study_lib.mechanics.sections import catalogue
from study_lib.models import find_model

HEB_200 = {"section": "i_section", "depth": 200, "width": 200, "flange_thickness": 15, "web_thickness": 9}


def solve(**inputs):
    return study_lib.solve("column", length=3000, **inputs).iloc[0]


def test_the_released_rows_are_unchanged():
    """Add rows at the end of the table. Correct one only with a note in docs/upgrading.md."""
    rows = Path(catalogue.__file__).with_suffix(".csv").read_text().splitlines()[4:674]
    assert hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16] == "d70ce7f5e3a382e7"


def test_the_table_is_part_of_the_fingerprint(monkeypatch):
    before, read = find_model("column").fingerprint(), Path.read_text
    monkeypatch.setattr(
        Path, "read_text", lambda file, **how: read(file, **how) + "0" * (file.stem == "catalogue")
    )
    assert find_model("column").fingerprint() != before


def test_every_tabulated_section_solves_and_american_ones_weigh_what_they_are_called():
    names = catalogue.designations(list(catalogue.ROLLED))
    rows = study_lib.solve("column", designation=names, slenderness=60)
    assert len(rows) == 670
    assert set(rows.status) == {"ok"}
    american = rows[rows.designation.str.startswith("W")]
    pounds_a_foot = american.designation.str.split("x").str[1].astype(float)
    np.testing.assert_allclose(american.mass_per_length / 1.48816, pounds_a_foot, rtol=0.04)


@pytest.mark.parametrize(
    ("typed", "sizes"),
    [
        ("he 200 b", {"depth": 200, "web_fillet_radius": 18}),
        ("w14×90", {"depth": 355.6}),
        ("RHS 150 x 100 x 6,3", {"thickness": 6.3, "corner_radius": 9.45, "box_inner_radius": 6.3}),
        ("CFSHS 200x200x12", {"corner_radius": 36, "box_inner_radius": 24}),
        ("HSS3-1/2x3-1/2x1/4", {"depth": 88.9, "thickness": 5.9055}),
        ("HSS6.625x0.280", {"diameter": 168.275, "thickness": 6.61416}),
    ],
)
def test_a_name_gives_its_sizes(typed, sizes):
    assert solve(designation=typed)[list(sizes)].to_dict() == pytest.approx(sizes)


def test_given_values_win():
    assert solve(designation="HEB 200", web_fillet_radius=0).area == 7530
    row = solve(designation="SHS 100x100x5", corner_radius=12)
    assert (row.corner_radius, row.box_inner_radius) == (12, 7)


def test_a_case_is_the_same_however_its_sizes_came():
    assert solve(designation="HEB 200").case_id == solve(**HEB_200, web_fillet_radius=18).case_id
    plain = solve(**HEB_200).case_id
    assert (
        solve(**HEB_200, designation="IPE 300").case_id
        == plain
        == solve(**HEB_200, web_fillet_radius=0).case_id
    )


@pytest.mark.parametrize(
    ("typed", "remedy"), [("HEB 210", "'HEB 200'"), ("CHS 100", "CHS 168.3x8"), ("UB 203", "IPE")]
)
def test_an_unknown_designation_suggests_another(typed, remedy):
    assert remedy in solve(designation=typed).message


@pytest.mark.parametrize("families", [["UB"], ["SHS"], ["HEB 200"], []])
def test_only_a_tabulated_family_can_be_listed(families):
    with pytest.raises(ValueError, match="sections"):
        catalogue.designations(families)


def test_derived_sees_the_sizes_of_each_section_of_a_family(lab):
    keys = "cases: {catalogue: HEB}\nfixed: {length: 4 m}\nderived: {eccentricity_top: depth / 2}"
    rows = lab.sweep(keys, model="column")
    assert (len(rows), set(rows.status)) == (24, {"ok"})
    assert list(rows.eccentricity_top) == list(rows.depth / 2)


@pytest.mark.parametrize("radius", [6, 15])
def test_a_derived_corner_radius_replaces_the_inner_radius_of_the_catalogue(lab, radius):
    fixed = "fixed: {designation: SHS 100x100x5, length: 2 m}"
    rows = lab.sweep(f"{fixed}\nderived: {{corner_radius: {radius} * thickness / 5}}", model="column")
    assert (rows.status[0], rows.box_inner_radius[0]) == ("ok", radius - 5)


def test_check_warns_when_a_known_name_labels_a_rectangle(lab):
    lab.write_sweep("fixed: {designation: HEB 200, depth: 200, width: 200, length: 4 m}", model="column")
    checked = lab.command("check", lab.config)
    assert "only labels a solid rectangle" in " ".join((checked.stdout + checked.stderr).split())


def test_the_command_prints_families_tables_and_single_sections(lab):
    assert "283 sections" in lab.command("sections").stdout
    assert "IPE 600" in lab.command("sections", "ipe").stdout
    assert "7808.1" in lab.command("sections", "HEB", "200").stdout
    unknown = lab.command("sections", "HEB 210")
    assert (unknown.returncode, "'HEB 200'" in unknown.stderr) == (2, True)
