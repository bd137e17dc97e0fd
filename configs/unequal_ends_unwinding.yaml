title: When a bar in double curvature unwinds
description: |
  With equal and opposite end eccentricities, does the S shape give way to a single bow before the ends fail?

  In all but short bars it does, and one that is still elastic unwinds at the Euler load. Without
  hardening, unwinding and the strain limit at the ends share the whole map. With hardening, a short bar
  that is loaded near its axis carries more after it has begun to unwind, and fails within the span.

sweeps:
  bars:
    model: unequal_eccentricity
    fixed: {end_moment_ratio: -1}
    grid:
      modulus_ratio: [0, 0.2]
      slenderness: {from: 5, to: 200, step: 5}
      core_eccentricity_ratio: {from: 0.05, to: 10, count: 21, scale: log}
    refine: {by: regime, axes: [slenderness, core_eccentricity_ratio], levels: 3}

reports:
  - kind: regime_map
    name: regimes
    title: Mode of failure of a mild-steel bar in double curvature, with contours of capacity
    sweep: bars
    x: slenderness
    y: core_eccentricity_ratio
    facet: modulus_ratio
    contours: {name: capacity, levels: [0.25, 0.4, 0.6, 0.8, 1.5]}
