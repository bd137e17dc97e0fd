title: The link model against the continuous rod
description: |
  How far does Shanley's link model underestimate the deflection of a real bar after buckling?

  By 0 to 22 %, as Dikovich (1975) says; at large deflections the error tends to 1 − π / 4. This is that
  paper's table for a hardening ratio of 0.25, with the five columns that the scan has lost, and with three
  slips at a squash load of 0.75 Euler loads put right.

x-table: &table
  fixed: {method: closed_form, modulus_ratio: 0.25}
  grid:
    probe_load_ratio: {from: 0.3, to: 1, step: 0.05}
    yield_ratio: [0.75, 1, 2, 5, 10]
  exclude: ["probe_load_ratio > yield_ratio"]

sweeps:
  rod: {<<: *table, model: plastic_rod}
  links: {<<: *table, model: shanley_column}

reports:
  - kind: comparison
    name: deflections
    title: Deflection over the core radius on the falling branch, by squash load over Euler load
    sweep: [rod, links]
    rows: probe_load_ratio
    across: [yield_ratio, sweep]
    value: deflection_at_load
    baseline: {sweep: rod}
