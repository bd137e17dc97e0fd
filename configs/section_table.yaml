title: How long a column carries 1,000 kN?
description: |
  Six rolled sections in S355, in three pairs of nearly equal mass, come from a table as a
  spreadsheet saved it. For each axis, `solve` finds the greatest length that carries 1,000 kN.

  At equal mass the wider, thinner HEA reaches further than the HEB, about both axes.
units: {length: m}

sweeps:
  reach:
    model: column
    cases:
      file: section_table.csv
      columns: {flange_thickness: {column: tf, unit: mm}, web_thickness: {column: tw, unit: mm}}
      keep: {mass: Mass (kg/m)}
    fixed: {section: i_section, residual_pattern: eccs, residual_stress: 0.5}
    grid: {axis: [strong, weak]}
    solve: {for: length, target: {peak_load: 1000 kN}, between: [0.5 m, 20 m]}

reports:
  - {kind: comparison, name: lengths, title: The greatest length, sweep: reach, rows: label, across: axis,
     value: length}
