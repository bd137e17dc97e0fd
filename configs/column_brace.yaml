title: How stiff a brace must be for a real column
description: |
  An HEB 200 in S355, 8 m long, is braced about its weak axis at mid-height. Is the ideal stiffness
  16 π² EI / L³, which fully braces a perfect column, enough for one with a bow and residual stress?

  For strength, yes: the ideal stiffness lifts the capacity from 0.21 to 0.54, and four times as much adds
  1 %. A stiffer brace does attract less force: 1.2 % of the load at the ideal stiffness, 0.7 % at twice that.
  Those figures include a second bow of L / 2000. Without it the column is symmetric, and looks 15 % stronger.

x-column: &column
  model: column
  fixed:
    section: i_section
    depth: 200 mm
    width: 200 mm
    flange_thickness: 15 mm
    web_thickness: 9 mm
    axis: weak
    length: 8 m
    residual_pattern: eccs
    residual_stress: 0.5
    bow_ratio: 1/1000
  derived:
    weak_second_moment:
      value: (2 * flange_thickness * width**3 + (depth - 2 * flange_thickness) * web_thickness**3) / 12
      unit: mm^4
    brace_stiffness: stiffness_over_ideal * 16 * pi**2 * elastic_modulus * weak_second_moment / length**3

units: {brace_force: kN, load: kN, position: m}

sweeps:
  stiffness:
    <<: *column
    grid:
      second_bow: [0 mm, 4 mm]
      stiffness_over_ideal: {from: 0, to: 4, step: 0.025}
    computed:
      brace_force_pct: 100 * brace_force / peak_load
  shapes:
    <<: *column
    grid:
      second_bow: [0 mm, 4 mm]
      stiffness_over_ideal: [0, 0.25, 0.5, 1, 4]
    curves: [shape, path]

reports:
  - kind: lines
    name: capacity
    title: Capacity against the brace's stiffness
    sweep: stiffness
    x: &stiffness {name: stiffness_over_ideal, label: Brace stiffness / ideal stiffness}
    y: capacity
    by: second_bow
  - kind: lines
    name: brace_force
    title: Force in the brace at the peak load
    sweep: stiffness
    x: *stiffness
    y: brace_force
    by: second_bow
  - kind: curves
    name: shapes
    title: Deflected shape at the peak load
    sweep: shapes
    curve: shape
    x: deflection
    y: position
    by: stiffness_over_ideal
    facet: second_bow
  - kind: curves
    name: paths
    title: Load against the greatest deflection
    sweep: shapes
    curve: path
    x: deflection
    y: load
    by: stiffness_over_ideal
    facet: second_bow
  - kind: comparison
    name: table
    title: Capacity, and the brace's force in per cent of the peak load
    sweep: stiffness
    where: stiffness_over_ideal in [0, 0.25, 0.5, 1, 2, 4]
    rows: stiffness_over_ideal
    across: second_bow
    value: [capacity, brace_force_pct]
