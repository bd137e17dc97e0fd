title: Force and moment in a W8×31, against AISC 360 and Eurocode 3
description: |
  How close do the interaction equations of AISC 360-22 and EN 1993-1-1:2005 come to the strength of a beam-column?

  The member is a pinned W8×31 in 50 ksi steel, with a bow of L / 1000 and Lehigh residual stresses. It is bent
  uniformly and cannot twist. Both rules take their cases from the analysis (GMNIA).

  At equal eccentricity, **AISC 360** is between 7 % low and 13 % high, and highest for slender members bent about the
  weak axis. **Eurocode 3**, with Annex B, is at most 3 % high, and up to 17 % low.
units: {N: kip, N mm: kip ft, mm: in, length: ft}
labels:
  capacity: '$N / N_\mathrm{pl}$'
  moment_capacity: 'First-order moment $M / M_\mathrm{pl}$'
  relative_slenderness: '$\bar{\lambda}$'

sweeps:
  GMNIA:
    model: column
    fixed: {designation: W8x31, yield_stress: 50 ksi, elastic_modulus: 29000 ksi,
            residual_pattern: lehigh, residual_stress: 0.3}
    grid:
      axis: [strong, weak]
      relative_slenderness: [0.5, 1, 1.5]
      eccentricity_top: {from: 0.01 in, to: 500 in, count: 41, scale: log}
    derived: {eccentricity_bottom: eccentricity_top}
    computed:
      relative_eccentricity: eccentricity_top * area / plastic_section_modulus
      web_area_ratio: 1 - 2 * width * flange_thickness / area
  AISC_360:
    model: design_code
    cases:
      sweep: GMNIA
      columns: {relative_eccentricity: relative_eccentricity}
      keep: [eccentricity_top]
    fixed: {method: aisc360}
  Eurocode_3:
    model: design_code
    cases:
      sweep: GMNIA
      columns: {relative_eccentricity: relative_eccentricity, web_area_ratio: web_area_ratio}
      keep: [eccentricity_top]
    derived: {curve: "'b' if axis == 'strong' else 'c'"}

reports:
  - kind: lines
    name: interaction
    title: Interaction curves in uniform bending
    sweep: [GMNIA, AISC_360, Eurocode_3]
    x: moment_capacity
    y: capacity
    along: eccentricity_top
    by: sweep
    facet: [axis, relative_slenderness]
  - kind: comparison
    name: errors
    title: The rules against the analysis, at equal eccentricity
    sweep: [GMNIA, AISC_360, Eurocode_3]
    rows: [axis, relative_slenderness, eccentricity_top]
    across: sweep
    value: capacity
    baseline: GMNIA
