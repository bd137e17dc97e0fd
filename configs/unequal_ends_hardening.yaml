title: What hardening adds to an eccentrically loaded bar
description: |
  Does a modulus ratio of 0.2 add 10 % to the capacity, as Bagdasaryan (1965) says of a bar with slenderness
  50, an eccentricity of three core radii and an end ratio of 0.9?

  It does for a yield strain near 0.004, that of duralumin. In mild steel it adds 60 %: the load never
  peaks, and the strain limit sets the figure. The gain is greatest in short, eccentric bars. Double
  curvature raises it in those, and lowers it in slender ones. In the tables, the error against the bar
  without hardening is this gain.

x-example: &example {slenderness: 50, core_eccentricity_ratio: 3}

sweeps:
  claim:
    model: unequal_eccentricity
    fixed: *example
    zip:
      yield_strain: [0.0012, 0.002, 0.003, 0.004, 0.005, 0.004, 0.004]
      end_moment_ratio: [0.9, 0.9, 0.9, 0.9, 0.9, 0, -0.9]
    grid:
      method: [sine, exact]
      modulus_ratio: [0, 0.2]
  paths:
    model: unequal_eccentricity
    fixed: {<<: *example, end_moment_ratio: 0.9}
    grid:
      yield_strain: [0.0012, 0.004]
      modulus_ratio: [0, 0.2]
      method: [exact, sine]
    curves: [path]
  trends:
    model: unequal_eccentricity
    fixed: {yield_strain: 0.004}
    zip:
      slenderness: [20, 40, 40, 60, 60, 100]
      core_eccentricity_ratio: [3, 0.5, 3, 0.5, 3, 3]
    grid:
      end_moment_ratio: [1, 0.5, 0, -0.5, -1]
      modulus_ratio: [0, 0.2]

reports:
  - kind: comparison
    name: claim
    title: Capacity of the paper's bar without and with hardening
    sweep: claim
    rows: [yield_strain, end_moment_ratio]
    across: [method, modulus_ratio]
    value: capacity
    baseline: {modulus_ratio: 0}
  - kind: curves
    name: paths
    title: Load paths of the paper's bar in mild steel and in duralumin
    sweep: paths
    curve: path
    x: strain
    y: axial_ratio
    by: [modulus_ratio, method]
    facet: yield_strain
  - kind: comparison
    name: trends
    title: Capacity of duralumin bars without and with hardening
    sweep: trends
    rows: [slenderness, core_eccentricity_ratio, end_moment_ratio]
    across: modulus_ratio
    value: capacity
    baseline: {modulus_ratio: 0}
