title: Whose theory of inelastic buckling applies
description: |
  Does a hardening column buckle as Euler, Kármán, Shanley or Engesser said?

  Each is right for some bars, and the ratio of the squash load to the Euler load decides which. Above 1 the bar is
  Euler's. Below the hardening ratio it is Shanley's, and its load rises a little above the tangent-modulus load. In
  between it starts to bend on yielding. Kármán's bar is only the line that separates a rising from a falling load, and
  Engesser's only the left edge of the map. A slight bow lowers the load most where squash and Euler loads are equal.

  The link model overestimates the peak of a two-flange rod by about 2 % at most, and underestimates its deflection by 0
  to 22 %, as Dikovich (1975) says. The last table is that paper's, with the five columns that the scan has lost and
  three errors corrected.

x-table: &table
  fixed: {method: closed_form, modulus_ratio: 0.25}
  grid:
    probe_load_ratio: {from: 0.3, to: 1, step: 0.05}
    yield_ratio: [0.75, 1, 2, 5, 10]
  exclude: ["probe_load_ratio > yield_ratio"]
x-peaks: &peaks
  fixed: {modulus_ratio: 0.25}
  grid: {yield_ratio: [0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.42, 0.45, 0.5]}

sweeps:
  map:
    model: shanley_column
    grid:
      yield_ratio: {from: 0, to: 1.5, count: 76}
      modulus_ratio: {from: 0.02, to: 0.9, count: 45}
    refine: {by: regime, axes: [yield_ratio, modulus_ratio], levels: 3}
  paths:
    model: shanley_column
    fixed: {modulus_ratio: 0.25}
    grid:
      core_bow_ratio: [0, 0.01]
      yield_ratio: [0, 0.1, 0.25, 0.3, 0.4, 0.75, 1, 2]
    exclude: ["yield_ratio == 0 and core_bow_ratio > 0"]
    curves: [path]
  rod_peaks: {<<: *peaks, model: plastic_rod}
  link_peaks: {<<: *peaks, model: shanley_column}
  rod: {<<: *table, model: plastic_rod}
  links: {<<: *table, model: shanley_column}

reports:
  - kind: regime_map
    name: theories
    title: How a straight bar buckles, with contours of its greatest load over the Euler load
    sweep: map
    x: yield_ratio
    y: modulus_ratio
    contours: {name: max_load_ratio, levels: [0.2, 0.4, 0.6, 0.8, 0.9]}
  - kind: curves
    name: paths
    title: Load paths at a hardening ratio of 0.25, straight (the paper's figure 2) and slightly bowed
    sweep: paths
    curve: path
    x: {name: core_deflection_ratio, min: 0, max: 6}
    y: {name: load_ratio, min: 0, max: 1.05}
    by: yield_ratio
    facet: core_bow_ratio
  - kind: comparison
    name: peaks
    title: Greatest load over the Euler load
    sweep: [rod_peaks, link_peaks]
    rows: yield_ratio
    across: sweep
    value: max_load_ratio
    baseline: rod_peaks
  - kind: comparison
    name: deflections
    title: Deflection over the core radius on the falling branch, by squash load over Euler load
    sweep: [rod, links]
    rows: probe_load_ratio
    across: [yield_ratio, sweep]
    value: deflection_at_load
    baseline: {sweep: rod}
