title: Local against overall buckling of stainless boxes
description: |
  Does a square stainless box column fail by buckling of its walls, or as a whole?

  The boxes are pinned, with corners of radius 2 t and a bow of L / 1000. The steel follows the two-stage law, and the
  walls buckle at the strain limit of the continuous strength method.

  With stocky walls the column buckles as a whole, and the slenderness of the walls hardly matters. At a relative
  slenderness of 1, local buckling starts to govern at b / t = 50 in the austenitic steel (280 MPa), and at 33 in the
  stronger duplex one (530 MPa).
labels:
  wall_ratio: 'Wall slenderness $b / t$'
  relative_slenderness: 'Relative slenderness $\bar{\lambda}$'

sweeps:
  boxes:
    model: column
    fixed: {section: box, depth: 100 mm, width: 100 mm, material: two_stage, local_buckling: csm,
            elastic_modulus: 200 GPa, strain_limit: 5 %}
    cases:
      - {label: Austenitic, steel_family: austenitic, yield_stress: 280 MPa, hardening_exponent: 7}
      - {label: Duplex, steel_family: duplex, yield_stress: 530 MPa, hardening_exponent: 8}
    grid:
      relative_slenderness: {from: 0.2, to: 2, step: 0.2}
      wall_ratio: {from: 10, to: 60, step: 5}
    derived: {thickness: width / wall_ratio, corner_radius: 2 * thickness}
    computed: {mode: "'Local buckling' if regime == 'local_buckling' else 'Overall buckling'"}
    refine: {by: mode, axes: [relative_slenderness, wall_ratio], levels: 4}

reports:
  - kind: regime_map
    name: modes
    title: How the column fails, with contours of its capacity
    sweep: boxes
    x: relative_slenderness
    y: wall_ratio
    by: mode
    facet: label
    contours: {name: capacity, levels: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]}
