title: How stiff a brace gives full strength?
description: |
  An HEB 200 in S355 is braced about its weak axis at mid-height. Full strength is that of one bay
  as a pinned column, here by Eurocode 3, curve c. `solve` finds the brace at which the real column,
  with a bow and residual stress, first carries that load.

  Winter's ideal stiffness is 2 P / bay. A bow of L / 500 needs up to 1.45 times that; a bow of L / 2000
  needs a little less, since the code's load leaves a margin. So soft a brace carries up to 5 % of the
  load, which is why the usual rule asks for twice the ideal.
units: {length: m, brace_stiffness: kN/mm, brace_force: kN, peak_load: kN}

sweeps:
  needed:
    model: column
    fixed: {section: i_section, depth: 200 mm, width: 200 mm, flange_thickness: 15 mm, web_thickness: 9 mm,
            axis: weak, residual_pattern: eccs, residual_stress: 0.3,
            gross_area: 7530 mm^2, gyration: 51.55 mm}
    grid:
      length_over_bow: [2000, 1000, 500]
      length: {from: 5 m, to: 16 m, step: 0.25 m}
    derived:
      bow_ratio: 1 / length_over_bow
      second_bow: length / 2000
      bay_slenderness: length / 2 / gyration * sqrt(yield_stress / elastic_modulus) / pi
      phi: (1 + 0.49 * (bay_slenderness - 0.2) + bay_slenderness**2) / 2
      full_strength: {value: gross_area * yield_stress / (phi + sqrt(phi**2 - bay_slenderness**2)), unit: N}
      ideal_stiffness: {value: 4 * full_strength / length, unit: N/mm}
    solve:
      for: brace_stiffness
      target: {peak_load: full_strength}
      between: [0.1 * ideal_stiffness, 20 * ideal_stiffness]
    computed:
      stiffness_over_ideal: brace_stiffness / ideal_stiffness
      force_in_per_cent: 100 * brace_force / peak_load

reports:
  - {kind: lines, name: stiffness, title: The stiffness needed, sweep: needed, x: length,
     y: {name: stiffness_over_ideal, label: Brace stiffness over Winter's ideal}, by: length_over_bow}
  - {kind: lines, name: force, title: The force in that brace, sweep: needed, x: length,
     y: {name: force_in_per_cent, label: "Brace force (% of the load)"}, by: length_over_bow}
  - {kind: comparison, name: braces, title: Braces for a bow of L / 1000, sweep: needed, rows: length,
     where: length_over_bow == 1000 and length % 1000 == 0, value: [peak_load, brace_stiffness, brace_force]}
