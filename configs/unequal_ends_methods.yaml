title: Approximate methods for unequal end eccentricities
description: |
  How far are Bagdasaryan's sinusoid, Austin's equivalent moment and Ježek's formula from the exact capacity?

  Over 360 bars the sinusoid errs by −6.2 % to +1.3 %. Austin's rule is usually safe too, but gives away up to
  30 % in double curvature. Ježek's formula covers only the 36 bars with equal ends and no hardening, and
  overrates every one, by up to 2.9 %.

sweeps:
  bars:
    model: unequal_eccentricity
    grid:
      modulus_ratio: [0, 0.2]
      end_moment_ratio: [1, 0.5, 0, -0.5, -1]
      yield_strain: [0.0012, 0.004]
      core_eccentricity_ratio: [0.5, 1, 3]
      slenderness: [20, 40, 60, 80, 100, 150]
      method: [exact, sine, austin, jezek]
    exclude: ["method == 'jezek' and (end_moment_ratio != 1 or modulus_ratio != 0)"]
  end_ratios:
    model: unequal_eccentricity
    fixed: {core_eccentricity_ratio: 1}
    grid:
      slenderness: [40, 80, 120]
      method: [exact, sine, austin]
      end_moment_ratio: {from: -1, to: 1, step: 0.02}

reports:
  - kind: lines
    name: end_ratios
    title: Capacity of a mild-steel bar loaded at the edge of its core
    sweep: end_ratios
    x: end_moment_ratio
    y: capacity
    by: method
    facet: slenderness
  - kind: comparison
    name: errors
    title: Capacity by each method, and its error
    sweep: bars
    rows: [modulus_ratio, end_moment_ratio, yield_strain, core_eccentricity_ratio, slenderness]
    across: method
    value: capacity
    baseline: exact
