title: How a bar with unequal end eccentricities fails
description: |
  How does the failure mode of a rectangular steel bar depend on its length and its end eccentricities?

  Slender bars pass a peak of load, yielded on the concave face alone if the eccentricity is small and on both faces if
  it is large. In short bars the more eccentric end reaches the strain limit of 2 % first. Closer to double curvature,
  this happens in longer bars too. The S shape unwinds only at an end ratio of exactly −1, the lower edge of the maps.

  The charts are like those of Bagdasaryan (1965), for duralumin: they give the greatest slenderness at each load. The
  table tests that paper's claim that a modulus ratio of 0.2 adds 10 % to one bar. It does at a yield strain of 0.004,
  as assumed for duralumin; in mild steel it adds 60 %. The table's "error" column is this gain.

sweeps:
  bars:
    model: unequal_eccentricity
    fixed: {modulus_ratio: 0.2}
    grid:
      core_eccentricity_ratio: [0.5, 3]
      slenderness: {from: 5, to: 200, count: 14}
      end_moment_ratio: {from: -1, to: 1, step: 0.2}
    refine: {by: regime, axes: [slenderness, end_moment_ratio], levels: 3}
  charts:
    model: unequal_eccentricity_slenderness
    fixed: {yield_strain: 0.004}
    grid:
      end_moment_ratio: [1, -0.5]
      core_eccentricity_ratio: [0.5, 1, 3]
      method: [exact, sine]
      capacity: {from: 0.06, to: 0.85, step: 0.005}
  hardening:
    model: unequal_eccentricity
    fixed: {slenderness: 50, core_eccentricity_ratio: 3, end_moment_ratio: 0.9}
    grid:
      yield_strain: [0.0012, 0.002, 0.003, 0.004, 0.005]
      modulus_ratio: [0, 0.2]

reports:
  - kind: regime_map
    name: regimes
    title: Mode of failure at a modulus ratio of 0.2, with contours of capacity
    sweep: bars
    x: slenderness
    y: end_moment_ratio
    facet: core_eccentricity_ratio
    contours: {name: capacity, levels: [0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5]}
  - kind: lines
    name: charts
    title: Capacity charts, exact and by the paper's sinusoid
    sweep: charts
    x: {name: slenderness, max: 160}
    y: capacity
    along: capacity
    by: [core_eccentricity_ratio, method]
    facet: end_moment_ratio
  - {kind: comparison, name: hardening, title: Capacity of the paper's bar without and with hardening,
     sweep: hardening, rows: yield_strain, across: modulus_ratio, value: capacity, baseline: 0}
