title: How a bar with a brittle brace fails
description: |
  What ends the loading of a bar, bowed by L / 1000, whose midspan brace cracks and then parts at four times
  the elongation?

  A weak brace breaks as it is fitted, or gives way below the Euler load. A stronger one lets the bar snap
  sideways: while it softens if it cracks early, and at the first crack if it cracks late. Only a brace with a
  stiffness above 16 and enough strength reaches 4 Euler loads. Dorogov's limit is too high in each example.

sweeps:
  braces:
    model: brittle_brace
    fixed: {ductility_ratio: 4}
    grid:
      stiffness_ratio: {from: 0.2, to: 100, count: 61, scale: log}
      crack_elongation_ratio: {from: 5e-5, to: 0.01, count: 51, scale: log}
    refine: {by: regime, axes: [stiffness_ratio, crack_elongation_ratio], levels: 4}
  examples:
    model: brittle_brace
    zip:
      stiffness_ratio: [4, 6, 10, 20]
      crack_elongation_ratio: [0.001, 0.001, 0.002, 0.0005]
    fixed: {ductility_ratio: 4}
    grid:
      method: [exact, published, published_literal]

reports:
  - kind: regime_map
    name: regimes
    title: Mode of failure, with contours of the limit load
    sweep: braces
    x: stiffness_ratio
    y: crack_elongation_ratio
    contours: {name: limit_load_ratio, levels: [0.5, 1, 1.5, 2, 3]}
  - kind: comparison
    name: limits
    title: The limit load, true and by the paper
    sweep: examples
    rows: [stiffness_ratio, crack_elongation_ratio]
    across: method
    value: limit_load_ratio
    baseline: exact
