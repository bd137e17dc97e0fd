title: W8×31 in A36 steel against AISC 360
description: |
  AISC 360 has one column curve for both axes. How well does it fit a rolled W8×31, and how much of the
  strength do the residual stresses take?

  The column is pinned, made of three plates (8 × 8 × 0.435 × 0.285 in) and has a bow of L / 1000. The
  residual stresses follow the Lehigh pattern, with 0.3 of the yield stress at the flange tips.

  About the strong axis the curve is within 6 % of the analysis; about the weak axis it is up to 13 % high,
  near L / r = 110. Without its residual stresses the column would carry up to 10 % more about the strong
  axis and 18 % more about the weak one, whose stiffness lies in the tips that yield first.
units:
  length: ft
  bow: in
  eccentricity_top: in
  eccentricity_bottom: in
  radius_of_gyration: in
  peak_deflection: in
  second_moment: in^4
  elastic_section_modulus: in^3
  plastic_section_modulus: in^3
  peak_load: kip
  critical_load: kip
  first_yield_load: kip
  peak_moment: kip ft
  critical_stress: ksi

x-steel: &steel
  elastic_modulus: 29000 ksi
  yield_stress: 36 ksi

x-column: &column
  <<: *steel
  section: i_section
  depth: 8 in
  width: 8 in
  flange_thickness: 0.435 in
  web_thickness: 0.285 in

x-grid: &grid
  axis: [strong, weak]
  slenderness: {from: 10, to: 200, step: 10}

x-stress: &stress
  critical_stress: {value: capacity * yield_stress, unit: MPa}

sweeps:
  GMNIA:
    model: column
    fixed: {<<: *column, residual_pattern: lehigh, residual_stress: 0.3}
    grid: *grid
    computed: *stress
  no_residual_stress:
    model: column
    fixed: *column
    grid: *grid
    computed: *stress
  AISC_360:
    model: design_code
    fixed: {<<: *steel, method: aisc360}
    grid: *grid
    derived: {relative_slenderness: slenderness * sqrt(yield_stress / elastic_modulus) / pi}
    computed: *stress
  eccentric:
    model: column
    fixed: {<<: *column, residual_pattern: lehigh, residual_stress: 0.3}
    grid:
      axis: [strong, weak]
      length: {from: 4 ft, to: 32 ft, step: 4 in}
      eccentricity_top: {from: 0.05 in, to: 20 in, count: 65, scale: log}
    derived: {eccentricity_bottom: eccentricity_top}

reports:
  - kind: lines
    name: column_curves
    title: Mean stress at failure about both axes
    sweep: [GMNIA, AISC_360, no_residual_stress]
    x: slenderness
    y: critical_stress
    by: sweep
    facet: axis
  - kind: comparison
    name: errors
    title: AISC 360, and a column without residual stress, against the analysis
    sweep: [GMNIA, AISC_360, no_residual_stress]
    rows: [axis, slenderness]
    across: sweep
    value: critical_stress
    baseline: GMNIA
  - kind: regime_map
    name: failure_map
    title: Peak load and kind of failure with equal end eccentricities
    sweep: eccentric
    x: length
    y: {name: eccentricity_top, label: Eccentricity}
    facet: axis
    contours: {name: peak_load, levels: [25 kip, 50 kip, 100 kip, 150 kip, 200 kip, 250 kip, 300 kip]}
