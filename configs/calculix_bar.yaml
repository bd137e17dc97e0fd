title: A braced bar in CalculiX
description: |
  The finite-element program CalculiX solves each case, from the input deck `calculix_bar.inp`: a pinned steel
  bar, 2.4 m long and 30 mm wide, with an elastic brace at mid-height. It needs `ccx` on `PATH`.

  A soft brace moves with the bar. A stiff one holds it, and the bar buckles in two half-waves. The
  buckling loads are within 1 % of `critical_load` of the `column` model.
units: {buckling_load: kN, beam.critical_load: kN, difference: "%"}

sweeps:
  bars:
    model:
      command: [ccx, -i, bar]
      templates: {bar.inp: calculix_bar.inp}
      outputs:
        buckling_load: {file: bar.dat, pattern: 'FACTOR\s+1\s+(\S+)', unit: N}
        sway: {file: bar.dat, pattern: 'N U M B E R +1\s+displacements.*\s+13 +\S+ +(\S+)', type: number}
    grid:
      depth: {from: 10 mm, to: 30 mm, count: 6}
      brace_stiffness: {from: 2 N/mm, to: 500 N/mm, count: 6, scale: log}
    with:
      beam: {model: column, fixed: {length: 2.4 m, width: 30 mm}}
    computed:
      difference: buckling_load / beam.critical_load - 1
      shape: "'brace moves' if abs(sway) > 0.01 else 'brace holds'"
    refine: {by: shape, axes: [depth, brace_stiffness], levels: 2}
    timeout: 60

reports:
  - {kind: regime_map, name: shapes, title: How the bar buckles, sweep: bars, x: depth, y: brace_stiffness,
     by: shape, contours: {name: buckling_load, levels: [5 kN, 10 kN, 20 kN, 40 kN, 80 kN]}}
  - {kind: comparison, name: differences, title: CalculiX against the column model, sweep: bars, rows: shape,
     value: difference, statistic: [count, min, max]}
