title: The alignment chart, and the real strength of restrained columns
description: |
  Beams restrain both ends of a column equally. Does the effective length of the alignment chart, put into a column
  curve, give its real strength?

  The column is an HEB 200 in S355, without fillets, bent about its strong axis. It has residual stresses, a bow of
  L / 1000 and, if it can sway, an out-of-plumb of 1 / 500. The beams stay elastic.

  Curve b of EN 1993-1-1:2005 at the effective length is safe, or within 1 %. It is conservative by up to 14 % without
  sway and 25 % with it. One reason is that yielding softens the column but not the beams, which then restrain it
  better.
units: {length: m, error: "%"}
labels:
  g_factor_top: 'Stiffness ratio $G$ at both ends'
  effective_length_factor: 'Effective length factor $K$'
  capacity: '$P / P_y$, GMNIA'
  code.capacity: '$P / P_y$, curve b'

sweeps:
  columns:
    model: column
    fixed: {designation: HEB 200, web_fillet_radius: 0, residual_pattern: eccs, residual_stress: 0.5}
    grid:
      supports: [non_sway, sway]
      length: [3 m, 6 m, 9 m]
      g_factor_top: {from: 0.1, to: 10, count: 41, scale: log}
    derived: {g_factor_bottom: g_factor_top}
    with: {code: {model: design_code, fixed: {curve: b}}}
    computed: {error: code.capacity / capacity - 1}

reports:
  - {kind: lines, name: effective_length, title: The alignment chart, sweep: columns, where: length == 3 m,
     x: g_factor_top, y: {name: effective_length_factor, min: 0}, by: supports}
  - kind: lines
    name: strength
    title: The strength by analysis, and by curve b at the effective length
    sweep: columns
    x: g_factor_top
    y: [capacity, code.capacity]
    by: length
    facet: supports
  - {kind: comparison, name: errors, title: The error of the rule, sweep: columns, rows: [supports, length],
     value: error, statistic: [min, max]}
