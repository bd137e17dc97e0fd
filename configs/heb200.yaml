title: An HEB 200 column in S355 against the design codes
description: |
  How close do the design curves come to the strength of a real rolled column, and how does the column
  fail once the load is eccentric?

  The column is a pinned HEB 200 (200 × 200 × 15 × 9 mm, without fillets) with a bow of L / 1000 and
  residual stresses of half the yield stress, loaded to its peak by nonlinear analysis (GMNIA).

  **Eurocode 3** (curves b and c) lies between 9 % below the analysis and 2 % above it. **AISC 360** has one
  curve for both axes: it is within 6 % about the strong axis, but up to 20 % high about the weak one. Under
  an eccentric load, the end section governs only where the end moments differ and the column is stocky or
  the eccentricity large.
units: {length: m, load: kN, peak_load: kN, critical_load: kN, first_yield_load: kN, peak_moment: kN m}

x-column: &column
  section: i_section
  depth: 200 mm
  width: 200 mm
  flange_thickness: 15 mm
  web_thickness: 9 mm
  yield_stress: 355 MPa
  residual_pattern: eccs
  residual_stress: 0.5

x-grid: &grid
  axis: [strong, weak]
  relative_slenderness: {from: 0.2, to: 2.4, step: 0.1}

sweeps:
  GMNIA:
    model: column
    fixed: *column
    grid: *grid
  Eurocode_3:
    model: design_code
    fixed: {method: en1993_1_1}
    grid: *grid
    derived: {curve: "'b' if axis == 'strong' else 'c'"}
  AISC_360:
    model: design_code
    fixed: {method: aisc360}
    grid: *grid
  eccentric:
    model: column
    fixed: *column
    grid:
      end_moment_ratio: [1, 0, -0.5]
      relative_slenderness: {from: 0.2, to: 2.5, step: 0.025}
      eccentricity_top: {from: 1 mm, to: 500 mm, count: 65, scale: log}
    derived: {eccentricity_bottom: end_moment_ratio * eccentricity_top}
  paths:
    model: column
    fixed: *column
    grid:
      axis: [strong, weak]
      relative_slenderness: [0.6, 1.0, 1.4, 2.0]
    curves: [path]

reports:
  - kind: lines
    name: column_curves
    title: Column curves about both axes
    sweep: [GMNIA, Eurocode_3, AISC_360]
    x: relative_slenderness
    y: capacity
    by: sweep
    facet: axis
  - kind: comparison
    name: errors
    title: The design curves against the analysis
    sweep: [GMNIA, Eurocode_3, AISC_360]
    rows: [axis, relative_slenderness]
    across: sweep
    value: capacity
    baseline: GMNIA
  - kind: regime_map
    name: failure_map
    title: How the column fails under an eccentric load, about its strong axis
    sweep: eccentric
    x: relative_slenderness
    y: {name: eccentricity_top, label: Eccentricity at the top}
    facet: end_moment_ratio
    contours: {name: capacity, levels: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
  - kind: curves
    name: load_paths
    title: Load paths of the concentric column
    sweep: paths
    curve: path
    x: deflection
    y: {name: load, label: Axial load}
    by: relative_slenderness
    facet: axis
