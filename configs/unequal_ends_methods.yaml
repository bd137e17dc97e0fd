title: Where is a formula for unequal end eccentricities within 5 %?
description: |
  Design codes replace unequal end moments by an equivalent uniform one, after Austin. Where does that rule give the
  capacity of a rectangular mild-steel bar to within 5 %?

  Everywhere in single curvature, and for slendernesses up to about 65 in double curvature too. Slender bars in double
  curvature carry far more than the rule says: its error is over 20 %, on the safe side.

  Over the 360 bars of the table, the error of Bagdasaryan's (1965) sinusoid is −6.2 % to +1.3 %. Ježek's formula covers
  only the 36 with equal ends and no hardening, and overestimates every one, by up to 2.9 %.
units: {error: "%"}
labels: {error: Error of Austin's rule}

sweeps:
  map:
    model: unequal_eccentricity
    grid:
      core_eccentricity_ratio: [0.5, 3]
      slenderness: {from: 10, to: 200, count: 11}
      end_moment_ratio: {from: -1, to: 1, count: 11}
    with: {austin: {fixed: {method: austin}}}
    computed:
      error: austin.capacity / capacity - 1
      band: floor(min(error, -1 %) / 5 %)  # one number for each band of the map
    refine: {by: band, axes: [slenderness, end_moment_ratio], levels: 2}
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

reports:
  - kind: regime_map
    name: error_map
    title: The error of Austin's rule; a negative one is safe
    sweep: map
    x: slenderness
    y: end_moment_ratio
    by: {name: error, levels: [-20 %, -15 %, -10 %, -5 %, 5 %]}
    facet: core_eccentricity_ratio
  - kind: comparison
    name: errors
    title: Capacity by each method, and its error
    sweep: bars
    rows: [modulus_ratio, end_moment_ratio, yield_strain, core_eccentricity_ratio, slenderness]
    across: method
    value: capacity
    baseline: exact
