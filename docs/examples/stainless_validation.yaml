# Needs stainless_column_tests.csv beside it; docs/validation.md says where to get it.
title: Stainless steel columns against tests
description: |
  How well do the fibre analysis and EN 1993-1-4 predict the failure loads of real stainless steel columns?
  Sections of class 4 are left out, since neither model covers local buckling. On average the analysis is within
  1 % of the tests and the rule is 6 % on the safe side, but the analysis scatters no less than the rule.

  The tests were collected from 15 papers for an MSc dissertation at Imperial College London
  (GitHub: ikerdecimavilla/MSc-Dissertation-124).
units: {test_load: kN, peak_load: kN, eurocode_load: kN}

sweeps:
  analysis:
    model: column
    cases:
      file: stainless_column_tests.csv
      columns:
        label: specimen_id
        length: Le    # the effective length, so every column is solved as pin-ended
        elastic_modulus: E0
        yield_stress: sigma_02
        hardening_exponent: n
        bow: w_total  # the measured bow and the load's eccentricity together
      keep:
        test_load: {column: N_u, unit: kN}
        shape: section_type
        section_class: section_class
        buckling_axis: buckling_axis
        b: b
        h: h
        t: t
        t_f: t_f
        t_w: t_w
    fixed: {material: ramberg_osgood}
    derived:
      section: "'tube' if shape == 'CHS' else 'i_section' if shape == 'I' else 'box'"
      axis: "'strong' if buckling_axis == 'major' else 'weak'"
      diameter: b if shape == 'CHS' else null
      depth: null if shape == 'CHS' else h if shape == 'I' else max(h, b)
      width: null if shape == 'CHS' else b if shape == 'I' else min(h, b)
      thickness: null if shape == 'I' else t
      flange_thickness: null if shape != 'I' else t if t_f == null else t_f
      web_thickness: null if shape != 'I' else t if t_w == null else t_w
    exclude: [section_class > 3]

  eurocode:
    model: design_code
    cases:
      file: stainless_column_tests.csv
      columns: {label: specimen_id, relative_slenderness: lambda_bar}
      keep:
        test_load: {column: N_u, unit: kN}
        squash_load: {column: N_squash, unit: kN}
        shape: section_type
        # Renamed, or it would feed the input `section_class`, which ends at 3.
        tested_class: section_class
        buckling_axis: buckling_axis
    fixed: {method: en1993_1_4}
    derived:
      stainless_curve: >-
        'hollow' if shape != 'I' else 'welded_strong' if buckling_axis == 'major' else 'welded_weak'
    exclude: [tested_class > 3]
    computed:
      eurocode_load: {value: capacity * squash_load, unit: N}

reports:
  - {kind: validation, name: analysis, title: Tests against the fibre analysis,
     sweep: analysis, measured: test_load, predicted: peak_load}
  - {kind: validation, name: eurocode, title: Tests against EN 1993-1-4,
     sweep: eurocode, measured: test_load, predicted: eurocode_load}
  - {kind: validation, name: analysis_by_shape, title: The fibre analysis by shape of section,
     sweep: analysis, measured: test_load, predicted: peak_load, by: shape}
  - {kind: validation, name: eurocode_by_shape, title: EN 1993-1-4 by shape of section,
     sweep: eurocode, measured: test_load, predicted: eurocode_load, by: shape}
