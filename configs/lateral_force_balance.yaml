title: Straightening a bowed bar with a side force
description: |
  What constant force at midspan keeps a bar, bowed by L / 1000, from deflecting as the Euler load is neared?

  0.004935 Euler loads, and no other: a little less lets the bar run off with its bow, and a little more
  against it. Dorogov's equation gives 0.003142, which leaves over a third of the bow uncancelled.

sweeps:
  forces:
    model: lateral_force
    fixed: {load_ratio: 1}
    grid:
      method: [exact, published]
      lateral_force_ratio: [0.003, 0.003142, 0.0045, 0.004935, 0.0055]
    curves: [path]

reports:
  - kind: curves
    name: paths
    title: Load against the deflection at midspan, for five side forces
    sweep: forces
    curve: path
    x: {name: total_deflection_ratio, min: -0.005, max: 0.005}
    y: load_ratio
    by: lateral_force_ratio
    facet: method
  - kind: comparison
    name: restoring_forces
    title: The restoring forces, and the deflection that the critical one leaves at the Euler load
    sweep: forces
    where: lateral_force_ratio == 0.003
    rows: method
    value: [initial_restoring_force_ratio, critical_restoring_force_ratio, balanced_total_deflection_ratio]
