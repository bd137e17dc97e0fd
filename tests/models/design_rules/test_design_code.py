"""The closed forms against the rules as the standards write them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.samples.design_code import sample
from study_lib import solve
from study_lib.models import find_model

METHODS = list(find_model("design_code").methods)
SLENDERNESS = np.linspace(0, 6, 1201)


def curve(**inputs):
    return solve("design_code", relative_slenderness=SLENDERNESS, **inputs)


def beam_columns(method):
    rows = solve("design_code", method=method, **sample(3000, 2, method))
    return rows[rows.relative_eccentricity > 0]


@pytest.mark.parametrize("method", METHODS)
def test_a_curve_falls_from_the_squash_load_and_stays_under_eulers(method):
    rows = curve(method=method)
    assert rows.capacity[0] == 1
    assert rows.regime[0] == "plateau"
    # Bjorhovde's pieces meet only to within their rounding.
    assert np.diff(rows.capacity).max() <= (1e-3 if method == "ssrc" else 0)
    assert rows.max_load_ratio.max() <= 1 + 1e-15


@pytest.mark.parametrize(("name", "factor"), {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}.items())
def test_eurocode_3_as_printed(name, factor):
    phi = (1 + factor * (SLENDERNESS - 0.2) + SLENDERNESS**2) / 2
    printed = np.minimum(1, 1 / (phi + np.sqrt(phi**2 - SLENDERNESS**2)))
    assert_allclose(curve(curve=name).capacity, printed, rtol=1e-13)


@pytest.mark.parametrize(("factor", "plateau"), [(0.34, 0.2), (0.05, 0), (2, 0.9)])
def test_ayrton_perry_as_printed(factor, plateau):
    phi = (1 + factor * np.maximum(0, SLENDERNESS - plateau) + SLENDERNESS**2) / 2
    printed = 1 / (phi + np.sqrt(phi**2 - SLENDERNESS**2))
    rows = curve(method="ayrton_perry", imperfection_factor=factor, plateau_slenderness=plateau)
    assert_allclose(rows.capacity, printed, rtol=1e-13)


def test_other_methods_take_the_inputs_of_ayrton_perry_as_plain_columns(lab):
    plain = lab.sweep("fixed: {relative_slenderness: 1}")
    named = lab.sweep("""
        fixed: {relative_slenderness: 1, imperfection_factor: 7}
        computed: {twice: 2 * imperfection_factor}
        """)
    assert (named.case_id[0], named.capacity[0], named.twice[0]) == (plain.case_id[0], plain.capacity[0], 14)


def test_sp16_as_printed():
    conditional = np.linspace(0.5, 4.4, 40)
    delta = 9.87 * (1 - 0.04 + 0.09 * conditional) + conditional**2
    printed = (delta - np.sqrt(delta**2 - 39.48 * conditional**2)) / (2 * conditional**2)
    rows = solve("design_code", method="sp16", relative_slenderness=conditional[:-1] / np.pi)
    assert_allclose(rows.capacity, printed[:-1], rtol=1e-12)


def test_perry_robertson_is_the_load_at_first_yield():
    rows = curve(method="perry_robertson")
    assert_allclose(rows.capacity * (1 + rows.core_bow_ratio / (1 - rows.max_load_ratio)), 1, rtol=1e-12)


def test_perry_robertson_without_a_bow_is_euler():
    straight, euler = curve(method="perry_robertson", robertson_constant=0), curve(method="euler")
    assert straight[["capacity", "regime"]].equals(euler[["capacity", "regime"]])


def test_aisc_capacity_just_meets_the_interaction_equation():
    rows = beam_columns("aisc360")
    axial = rows.capacity / rows.axial_capacity
    amplifier = np.maximum(1, (0.6 + 0.4 * rows.end_moment_ratio) / (1 - rows.max_load_ratio))
    bending = amplifier * rows.moment_capacity
    assert_allclose(np.where(axial >= 0.2, axial + 8 / 9 * bending, axial / 2 + bending), 1, rtol=1e-12)
    assert_allclose(rows.moment_factor, amplifier)


def test_eurocode_capacity_just_meets_the_governing_check_and_passes_the_other():
    rows = beam_columns("en1993_1_1")
    load, moment, web = rows.capacity, rows.moment_capacity, np.minimum(0.5, rows.web_area_ratio)
    member = load / rows.axial_capacity + rows.moment_factor * moment
    resistance = np.select(
        [rows.section_class == 3, rows.axis == "strong", load <= web],
        [1 - load, np.minimum(1, (1 - load) / (1 - web / 2)), 1],
        1 - ((load - web) / (1 - web)) ** 2,
    )
    assert_allclose(member[rows.regime == "member"], 1, rtol=1e-12)
    assert_allclose((moment - resistance)[rows.regime == "end_section"], 0, atol=1e-12)
    assert member.max() <= 1 + 1e-12
    assert (moment - resistance).max() <= 1e-12


@pytest.mark.parametrize("method", ["en1993_1_1", "aisc360"])
def test_a_vanishing_moment_leaves_the_column_curve(method):
    rows = curve(method=method, relative_eccentricity=1e-300)
    assert_allclose(rows.capacity, curve(method=method).capacity, rtol=1e-14)


def test_a_method_without_moments_refuses_them_and_names_those_with():
    row = solve("design_code", method="ssrc", relative_slenderness=1, relative_eccentricity=0.5).iloc[0]
    assert row.status == "invalid"
    assert "aisc360" in row.message
