title: Capacity charts for unequal end eccentricities
description: |
  What load does a rectangular duralumin bar carry, by Bagdasaryan's (1965) sinusoid and by the exact shape?

  These are charts of the kind that the paper prints, for a yield strain of 0.004 and a strain limit of 2 %.
  The sinusoid follows the exact capacity to a few per cent, nearly always from below. Hardening lifts
  short bars, and double curvature lifts all but the shortest, whose end section sets a plateau.

x-bars: &bars
  method: [exact, sine]
  end_moment_ratio: [1, 0, -0.5, -1]
  core_eccentricity_ratio: [0.5, 1, 2, 3, 5]
  slenderness: {from: 10, to: 150, step: 2}

x-chart: &chart
  kind: lines
  x: slenderness
  y: capacity
  by: [core_eccentricity_ratio, method]
  facet: end_moment_ratio

sweeps:
  plastic:
    model: unequal_eccentricity
    fixed: {yield_strain: 0.004, modulus_ratio: 0}
    grid: *bars
  hardening:
    model: unequal_eccentricity
    fixed: {yield_strain: 0.004, modulus_ratio: 0.2}
    grid: *bars

reports:
  - {<<: *chart, name: plastic, sweep: plastic, title: Capacity without hardening}
  - {<<: *chart, name: hardening, sweep: hardening, title: Capacity with a modulus ratio of 0.2}
