title: Formulas for the deflection of a buckled bar
description: |
  How far can the formulas of Astapov and Kornev be trusted for the large deflections of an elastic bar?

  **The pinned bar.** Two terms of the series give the deflection to 1 % up to 1.06 Euler loads, ten terms up to 1.41,
  and forty terms up to 1.71. The series does not converge beyond 1.749, where the deflection begins to fall.

  **The eccentric cantilever.** Successive loading is within 1 % up to 1.19 Euler loads only near the paper's own
  eccentricity of 0.1 L, where two errors offset each other. Above 1.194 Euler loads it has no solution.

  **The paper's tables.** Table 1 is correct except for the last digit of two values. All the values by successive
  loading are correct. Several of the "exact" values in tables 2 and 3 are wrong by up to 0.0003, since they were
  interpolated in printed tables of elliptic integrals.

sweeps:
  series:
    model: elastica
    fixed: {method: series}
    grid:
      series_terms: {from: 1, to: 40, step: 1}
      load_ratio: {from: 0.9, to: 2.3, step: 0.004}
  successive:
    model: eccentric_elastica
    fixed: {method: successive_loading}
    grid:
      load_ratio: {from: 0.05, to: 1.6, step: 0.025}
      eccentricity_ratio: {from: 0.001, to: 1, count: 31, scale: log}
    refine: {by: accuracy, axes: [load_ratio, eccentricity_ratio], levels: 3}
  shapes:
    model: elastica
    grid:
      load_ratio: [1.05, 1.3, 1.75, 2.18, 3]
    curves: [shape]
  pinned:
    model: elastica
    cases: {file: elastica_table_1.csv, keep: [printed_load, printed_deflection]}
  cantilever:
    model: eccentric_elastica
    cases: {file: elastica_tables_2_and_3.csv, keep: [table, printed_load, printed_deflection]}
    computed:
      load_difference: round((printed_load - load_ratio) * 1e5)
      deflection_difference: round((printed_deflection - deflection_ratio) * 1e5)

reports:
  - kind: regime_map
    name: terms
    title: Accuracy of the series
    sweep: series
    x: load_ratio
    y: series_terms
    by: accuracy
  - kind: regime_map
    name: accuracy
    title: Accuracy of successive loading
    sweep: successive
    x: load_ratio
    y: eccentricity_ratio
    by: accuracy
  - kind: curves
    name: shapes
    title: The exact bar under rising loads
    sweep: shapes
    curve: shape
    x: axial_position_ratio
    y: deflection_ratio
    by: load_ratio
  - kind: comparison
    name: table_1
    title: "Table 1: the pinned bar, by the angle of its ends"
    sweep: pinned
    rows: [end_angle_deg, printed_load, load_ratio]
    across: method
    value: [printed_deflection, deflection_ratio]
  - kind: comparison
    name: differences
    title: Printed minus computed values of tables 2 and 3, in units of the fifth decimal
    sweep: cantilever
    rows: [table, eccentricity_ratio, fictitious_length_ratio]
    across: method
    value: [load_difference, deflection_difference]
