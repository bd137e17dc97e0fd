title: Two predictors against test loads (synthetic data)
description: |
  How well do the nonlinear analysis and EN 1993-1-1:2005, curve a, predict the failure loads of hot-finished tubes?

  **The loads are synthetic, and prove nothing about either predictor.** Each is the analysis of a tube with a random
  bow (lognormal, mean L / 1500, CoV 50 %), times a random error (lognormal, mean 1, CoV 4 %). Put your own tests in
  `validation_synthetic.csv`. The table gives the slope *b* and the scatter *V*δ of EN 1990:2002, Annex D.
units: {N: kN}
labels:
  relative_slenderness: 'Relative slenderness $\bar{\lambda}$'
  test_load: Synthetic test load
  peak_load: GMNIA
  code_load: EN 1993-1-1

sweeps:
  tests:
    model: column
    cases:
      file: validation_synthetic.csv
      keep: {test_load: Synthetic load (kN)}
    fixed: {section: tube}
    with: {code: {model: design_code, fixed: {curve: a}}}
    computed:
      code_load: code.capacity * squash_load
      range: "'stocky' if relative_slenderness < 0.7 else 'intermediate' if relative_slenderness < 1.4 else 'slender'"

reports:
  - &both {kind: validation, name: predictors, title: Test loads against each predictor, sweep: tests,
           measured: test_load, predicted: [peak_load, code_load], x: relative_slenderness}
  - {<<: *both, name: by_slenderness, title: The same in three ranges of slenderness, by: range}
