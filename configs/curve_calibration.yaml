title: A column curve for rolled sections in S460
description: |
  Which imperfection factor makes the Eurocode formula fit the computed strength (GMNIA) of HEB sections in S460?

  All 24 sections are modelled without fillets, with a bow of L / 1000 and residual stresses of 0.3 of the yield stress.
  The fit minimises the relative error. It gives **0.118 about the strong axis and 0.211 about the weak one**, with no
  plateau. If the plateau must end at 0.2, as in EN 1993-1-1:2005, the factors are 0.145 and 0.259.
units: {least_error: "%", greatest_error: "%"}
labels:
  relative_slenderness: 'Relative slenderness $\bar{\lambda}$'
  capacity: 'Reduction factor $\chi$, fitted curve'
  computed_capacity: 'Reduction factor $\chi$, GMNIA'

x-curve: &curve
  model: design_code
  cases: {sweep: gmnia, keep: {computed_capacity: capacity}}
  fixed: {method: ayrton_perry}
  computed: {ratio: capacity / computed_capacity}

sweeps:
  gmnia:
    model: column
    cases: {catalogue: HEB}
    fixed: {web_fillet_radius: 0, yield_stress: 460 MPa, residual_pattern: eccs, residual_stress: 0.3}
    grid:
      axis: [strong, weak]
      relative_slenderness: {from: 0.2, to: 2.4, step: 0.1}
  free_plateau:
    <<: *curve
    fit: {for: {imperfection_factor: [0, 1], plateau_slenderness: [0, 0.6]}, target: {ratio: 1}, per: axis}
  fixed_plateau:
    <<: *curve
    fit: {for: {imperfection_factor: [0, 1]}, target: {ratio: 1}, per: axis}
  factors:
    cases: {sweep: [free_plateau, fixed_plateau]}
    per: [sweep, axis, imperfection_factor, imperfection_factor_standard_error, plateau_slenderness]
    computed: {least_error: min(residual), greatest_error: max(residual)}

reports:
  - {kind: lines, name: curves, title: The fitted curves over the strengths of 24 sections, sweep: free_plateau,
     x: relative_slenderness, y: {name: capacity, min: 0}, points: computed_capacity, facet: axis}
  - kind: comparison
    name: factors
    title: The fitted factors
    sweep: factors
    rows: [plateau_slenderness, axis]
    value: [imperfection_factor, imperfection_factor_standard_error, least_error, greatest_error]
