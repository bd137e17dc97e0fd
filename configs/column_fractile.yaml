title: The 5 % fractile of a column's strength against Eurocode 3
description: |
  Real columns differ in yield stress, modulus, bow and residual stress. Does the Eurocode curve lie below
  the strength that 95 % of them exceed?

  At each of 12 slendernesses, 1,000 pinned HEB 200 columns in S355 buckle about their weak axis. Strength
  and slenderness are both referred to the nominal steel (355 MPa, 210 GPa), as a designer would see them.
  The distributions are assumed, not measured, and the section's sizes do not scatter.

  With these, curve c is safe at every slenderness: the 5 % fractile lies 8 to 20 % above it, most at a
  slenderness of 1.
units: {length: m, peak_load: kN}

x-grid: &grid
  nominal_slenderness: {from: 0.2, to: 2.4, step: 0.2}

sweeps:
  Monte_Carlo:
    model: column
    fixed:
      section: i_section
      depth: 200 mm
      width: 200 mm
      flange_thickness: 15 mm
      web_thickness: 9 mm
      axis: weak
      residual_pattern: eccs
    grid: *grid
    sample:
      method: lhs
      count: 1000
      inputs:
        yield_stress: {lognormal: [426 MPa, 21 MPa]}
        elastic_modulus: {normal: [210 GPa, 6.3 GPa]}
        bow_ratio: {lognormal: [1/1500, 1/3000]}
        residual_stress: {normal: [0.28, 0.06], min: 0, max: 0.6}
    derived: {slenderness: nominal_slenderness * pi * sqrt(210000 / 355)}
    computed: {reduction_factor: peak_load / (area * 355)}
  Eurocode_3:
    model: design_code
    fixed: {curve: c}
    grid: *grid
    derived: {relative_slenderness: nominal_slenderness}
    computed: {reduction_factor: capacity}

reports:
  - kind: lines
    name: fractile
    title: The 5 % fractile and the mean over Eurocode curve c
    sweep: [Monte_Carlo, Eurocode_3]
    x: nominal_slenderness
    y: {name: reduction_factor, label: Peak load / nominal squash load}
    by: sweep
    statistic: [p5, mean]
  - kind: comparison
    name: margin
    title: The margin of the 5 % fractile over the curve
    sweep: [Monte_Carlo, Eurocode_3]
    rows: nominal_slenderness
    across: sweep
    value: reduction_factor
    statistic: p5
    baseline: Eurocode_3
  - kind: distribution
    name: scatter
    title: The scatter of a stocky, a middling and a slender column
    sweep: Monte_Carlo
    where: nominal_slenderness in [0.4, 1, 1.6]
    value: {name: reduction_factor, label: Peak load / nominal squash load}
    by: nominal_slenderness
