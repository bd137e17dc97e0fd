import numpy as np

import study_lib

BAR = {"depth": 100, "width": 50, "length": 3000}


def case_id(model, **inputs):
    return study_lib.solve(model, **inputs).case_id[0]


def test_ids_never_change():
    assert case_id("design_code", relative_slenderness=0.5, curve="a") == "000a8837a31ea72c"
    assert case_id("design_code", relative_slenderness=1) == "b63bf937e7791487"
    assert case_id("column", **BAR) == "b3046f042a8d7ab1"


def test_spelling_order_and_defaults_do_not_count():
    same = {
        "length": "3 m",
        "width": "5 cm",
        "depth": 100.0,
        "section": "Rectangle",
        "eccentricity_top": -0.0,
    }
    assert case_id("column", **same, label="any") == case_id("column", **BAR)


def test_a_million_grid_points_have_a_million_ids():
    axis = np.arange(1000.0)
    rows = study_lib.solve("design_code", relative_slenderness=axis[:, None], relative_eccentricity=axis)
    assert rows.case_id.is_unique
