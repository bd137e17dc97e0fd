title: Where successive loading can be trusted
description: |
  Does the method of Astapov and Kornev give the deflection of an eccentrically loaded cantilever to 1 % up to
  1.19 Euler loads, as they state?

  Only near their own eccentricity of 0.1 L, where two errors offset each other. It is 6.3 % too high at
  0.001 L and 6.6 % too low at 1 L. Above 1.194 Euler loads it has no solution, although the tip reaches a
  right angle only at 1.393.

sweeps:
  formula:
    model: eccentric_elastica
    fixed: {method: successive_loading}
    grid: &plane
      load_ratio: {from: 0.05, to: 1.6, step: 0.005}
      eccentricity_ratio: {from: 0.001, to: 1, count: 121, scale: log}
    refine: {by: accuracy, axes: [load_ratio, eccentricity_ratio], levels: 1}
  exact:
    model: eccentric_elastica
    grid: *plane
  paths:
    model: eccentric_elastica
    fixed: {load_ratio: 1.6}
    grid:
      method: [exact, successive_loading]
      eccentricity_ratio: [0.01, 0.1, 1]
    curves: [path]

reports:
  - kind: regime_map
    name: accuracy
    title: Accuracy of successive loading
    sweep: formula
    x: load_ratio
    y: eccentricity_ratio
    by: accuracy
  - kind: regime_map
    name: regimes
    title: State of the exact bar, with contours of its deflection
    sweep: exact
    x: load_ratio
    y: eccentricity_ratio
    contours: {name: deflection_ratio, levels: [0.01, 0.03, 0.1, 0.3, 0.5, 0.7]}
  - kind: curves
    name: paths
    title: Load against deflection
    sweep: paths
    curve: path
    x: deflection_ratio
    y: load_ratio
    by: method
    facet: eccentricity_ratio
