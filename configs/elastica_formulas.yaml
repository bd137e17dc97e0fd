title: Formulas for the deflection of a buckled bar
description: |
  How many terms does it take to know the deflection of a buckled pinned bar to 1 %?

  Two are enough up to 1.06 Euler loads, ten up to 1.41 and forty up to 1.71. No number is enough beyond
  1.749, where the deflection begins to fall. Of the short formulas `two_term` lasts longest, to 1.087; the
  textbook's `timoshenko` is 1 % off at 1.009 already.

sweeps:
  series:
    model: elastica
    fixed: {method: series}
    grid:
      series_terms: {from: 1, to: 40, step: 1}
      load_ratio: {from: 0.9, to: 2.3, step: 0.004}
  formulas:
    model: elastica
    grid:
      method: [exact, perturbation, biquadratic, two_term, timoshenko, series]
      load_ratio: [1.01, 1.05, 1.1, 1.2, 1.5, 2]
    curves: [path]
  shapes:
    model: elastica
    grid:
      load_ratio: [1.05, 1.3, 1.75, 2.18, 3]
    curves: [shape]

reports:
  - kind: regime_map
    name: terms
    title: Accuracy of the series
    sweep: series
    x: load_ratio
    y: series_terms
    by: accuracy
  - kind: comparison
    name: errors
    title: Relative error of each formula's deflection
    sweep: formulas
    where: method != 'exact'
    rows: load_ratio
    across: method
    value: relative_error
  - kind: curves
    name: paths
    title: Load against deflection by each method
    sweep: formulas
    where: load_ratio == 2
    curve: path
    x: deflection_ratio
    y: load_ratio
    by: method
  - kind: curves
    name: shapes
    title: The exact bar under rising loads
    sweep: shapes
    curve: shape
    x: axial_position_ratio
    y: deflection_ratio
    by: load_ratio
