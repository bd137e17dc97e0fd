title: An elastic bar with one brace or side force
description: |
  What does one support at midspan do for a pinned elastic bar, and where does Dorogov's paper go wrong?

  **A spring** is as good as a rigid support if its stiffness is at least 16 times the Euler load divided by the length.
  The paper's equation gives 8, where the bar really buckles at 2.57 Euler loads and not at 4. A straight line to full
  bracing at 16 is safe, and within 3 %. Moving that spring from 0.5 to 0.45 of the length lowers the critical load to
  3.55.

  **A brittle brace**, which cracks and then breaks at four times the cracking elongation, lets a bar with a bow of
  L / 1000 reach 4 Euler loads only if it is stiffer than 16 and strong enough. Otherwise it breaks, or the bar snaps
  sideways.

  **A constant side force** keeps that bar from deflecting near the Euler load if it is 0.004935 Euler loads. The
  paper's 0.003142 cancels less than two thirds of the effect of the bow.

sweeps:
  springs:
    model: elastic_brace
    grid:
      method: [exact, corrected_linear, published, published_linear]
      brace_position: [0.5, 0.45]
      stiffness_ratio: {from: 0, to: 20, step: 0.1}
    exclude: [brace_position != 0.5 and method != 'exact']
  brittle:
    model: brittle_brace
    fixed: {ductility_ratio: 4}
    grid:
      stiffness_ratio: {from: 0.2, to: 100, count: 61, scale: log}
      crack_elongation_ratio: {from: 5e-5, to: 0.01, count: 51, scale: log}
    refine: {by: regime, axes: [stiffness_ratio, crack_elongation_ratio], levels: 3}
  forces:
    model: lateral_force
    fixed: {load_ratio: 1}
    grid:
      method: [exact, published]
      lateral_force_ratio: [0.003, 0.003142, 0.0045, 0.004935, 0.0055]
    curves: [path]

reports:
  - kind: lines
    name: critical_loads
    title: Critical load against the brace's stiffness
    sweep: springs
    x: stiffness_ratio
    y: critical_load_ratio
    by: [brace_position, method]
  - kind: regime_map
    name: regimes
    title: Mode of failure with a brittle brace, with contours of the limit load
    sweep: brittle
    x: stiffness_ratio
    y: crack_elongation_ratio
    contours: {name: limit_load_ratio, levels: [0.5, 1, 1.5, 2, 3]}
  - kind: curves
    name: paths
    title: Load against the deflection at midspan, for five side forces
    sweep: forces
    curve: path
    x: {name: total_deflection_ratio, min: -0.005, max: 0.005}
    y: load_ratio
    by: lateral_force_ratio
    facet: method
