title: How long a hot strut lasts
description: |
  How slender, and how bowed, may a hot strut be if it must last 10,000 hours?

  The strut is a pinned round bar at 50 MPa, of a fictitious alloy that creeps by 0.03 % in 10,000 hours at that
  stress. With a bow of 0.1 radii of gyration, the slenderness may be 102. A bow ten times smaller raises that only
  to 123, and one ten times larger lowers it to 38. Above a slenderness of 178 the strut buckles as soon as it is
  loaded. These times are overestimates, because each section is assumed to be in steady creep from the start.

  As a tie under the same force the bar would last 6.4 million hours. Held at a fixed length, it would lose half its
  stress in 37,500 hours.

x-strut: &strut
  section: circle
  supports: pinned_pinned
  creep_exponent: 5
  creep_coefficient: 1e-16
  stress: 50 MPa
  elastic_modulus: 160 GPa

sweeps:
  struts:
    model: creep_buckling
    fixed: *strut
    grid:
      slenderness: {from: 20, to: 200, step: 5}
      gyration_bow_ratio: {from: 0.01, to: 3, count: 25, scale: log}
    refine: {by: regime, axes: [slenderness, gyration_bow_ratio], levels: 3}
  limits:
    model: creep_buckling
    fixed: *strut
    grid:
      gyration_bow_ratio: [0.01, 0.03, 0.1, 0.3, 1]
      life: [1000, 10000, 100000]
    solve: {for: slenderness, target: {critical_time: life}, between: [5, 200]}
  stresses:
    model: creep_buckling
    cases: {sweep: limits, where: gyration_bow_ratio == 0.1 and life == 10000, columns: {slenderness: slenderness}}
    grid: {stress: [25 MPa, 50 MPa, 75 MPa, 100 MPa]}
    with:
      tie: {model: viscous_rupture}
      held: {model: relaxation, fixed: {time: 10000 h}}

reports:
  - kind: regime_map
    name: life
    title: The initial regime of the strut, and its critical time in hours
    sweep: struts
    x: slenderness
    y: gyration_bow_ratio
    contours: {name: critical_time, scale: log, levels: [10, 100, 1000, 10000, 100000]}
  - kind: comparison
    name: greatest_slenderness
    title: Greatest slenderness for a life of 1,000, 10,000 and 100,000 hours
    sweep: limits
    rows: gyration_bow_ratio
    across: life
    value: slenderness
  - {kind: comparison, name: times, title: "The strut of slenderness 102, the same bar as a tie, and held at its length",
     sweep: stresses, rows: stress, value: [critical_time, tie.rupture_time, held.half_time]}
