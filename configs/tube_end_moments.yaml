title: When does the end of a tube give way before it buckles?
description: |
  A 168.3 x 8 tube in S355 is loaded 60 mm off its axis at the top. At the bottom the eccentricity runs
  from equal and opposite to equal. A short tube in double curvature fails at its end section; a long
  one, or one in single curvature, fails in the span.

  `refine` starts from 17 by 17 cases and halves only the cells on a boundary. Four levels draw the map
  of a 257 by 257 grid from a small share of its cases.
units: {length: m, peak_load: kN}

sweeps:
  tube:
    model: column
    fixed: {section: tube, diameter: 168.3 mm, thickness: 8 mm, eccentricity_top: 60 mm}
    grid:
      end_ratio: {from: -1, to: 1, count: 17}
      length: {from: 0.5 m, to: 8.5 m, count: 17}
    derived: {eccentricity_bottom: end_ratio * eccentricity_top}
    refine: {by: regime, axes: [end_ratio, length], levels: 4}

reports:
  - {kind: regime_map, name: failure, title: How the tube fails, sweep: tube, y: length, contours: peak_load,
     x: {name: end_ratio, label: Bottom eccentricity over top eccentricity}}
