import numpy as np

import study_lib

MAP = """
    fixed: {method: successive_loading}
    grid:
      eccentricity_ratio: {from: 0.001, to: 1, count: COUNT, scale: log}
      load_ratio: {from: 0.1, to: 2, count: COUNT}
"""


def test_four_levels_draw_the_full_map_from_a_fraction_of_its_cases(lab):
    full = lab.sweep(MAP.replace("COUNT", "257"), "eccentric_elastica")
    refine = "    refine: {by: BY, axes: [eccentricity_ratio, load_ratio], levels: 4}"
    for by in ("regime", "accuracy"):
        rows = lab.sweep(MAP.replace("COUNT", "17") + refine.replace("BY", by), "eccentric_elastica")
        assert len(rows) < 0.15 * len(full)
        assert rows.case_id.is_unique
        known = full.case_id.map(rows.set_index("case_id")[by].astype(object)).to_numpy().reshape(257, 257)
        assert np.count_nonzero(known == known) == len(rows)
        # A point that was not solved lies in a cell whose corners agree: take the smallest such cell's.
        drawn = known.copy()
        for side in (2, 4, 8, 16):
            corner = np.arange(257) // side * side
            drawn = np.where(drawn == drawn, drawn, known[np.ix_(corner, corner)])
        assert np.mean(drawn.ravel() == full[by].to_numpy()) >= 0.995


def test_listed_axes_and_other_names(lab):
    lab.write(
        "def f(x, y, edge):\n    if x > 3.5: raise ValueError\n    return {'regime': str(x > edge)}", "m.py"
    )
    keys = "grid: {x: [2, 0, 4], edge: [0.3, 9], y: [0, 1]}\nrefine: {axes: [x, y], levels: 2}"
    rows = lab.sweep(keys, "m.py:f")
    assert rows.x[:12].tolist() == [2] * 4 + [0] * 4 + [4] * 4
    assert sorted(set(rows.x[rows.edge == 0.3])) == [0, 0.5, 1, 2, 3, 3.5, 4]
    assert sorted(set(rows.x[rows.edge == 9])) == [0, 2, 3, 3.5, 4]
    assert rows.y[12:26].isin([0, 0.5, 1]).all()


def test_a_computed_name_can_be_refined_and_exclude_still_holds(lab):
    rows = lab.sweep("""
        grid: {relative_slenderness: [0.2, 2], relative_eccentricity: [0, 1]}
        computed: {strong: capacity > 0.5}
        exclude: [relative_eccentricity == 0.5]
        refine: {by: strong, axes: [relative_slenderness, relative_eccentricity], levels: 3}
    """)
    assert len(rows) > 15
    assert 0.5 not in rows.relative_eccentricity.tolist()
    inputs = rows[["relative_slenderness", "relative_eccentricity"]]
    assert rows.capacity.equals(study_lib.solve("design_code", **inputs).capacity)
