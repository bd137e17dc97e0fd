# Needs stainless_column_tests.csv beside it; docs/validation.md says where to get it.
title: Stainless steel columns against tests
description: |
  How well do the fibre analysis and EN 1993-1-4:2006 predict the failure loads of real stainless steel columns,
  those with slender walls included? Each column is analysed as it was tested, and no constant is fitted.

  The tests were collected from 15 papers for an MSc dissertation at Imperial College London
  (GitHub: ikerdecimavilla/MSc-Dissertation-124).
units: {test_load: kN, peak_load: kN, eurocode_load: kN}

sweeps:
  tests:
    model: column
    cases:
      file: stainless_column_tests.csv
      columns:
        label: specimen_id
        elastic_modulus: E0
        yield_stress: sigma_02
        hardening_exponent: n
        one_percent_stress: sigma_10  # these three are empty where a paper does not report them
        second_exponent: n_prime
        ultimate_stress: sigma_u
        bow: w_total                  # the measured bow and the load's eccentricity together
      keep:
        test_load: {column: N_u, unit: kN}
        shape: section_type
        tested_class: section_class   # renamed, or it would feed the code's input of that name
        code_slenderness: lambda_bar  # these two are of the effective area in class 4
        code_squash_load: {column: N_squash, unit: kN}
        source: source_id
        steel: material_type
        forming: forming_route
        ends: boundary_condition
        buckling_axis: buckling_axis
        L: L
        Le: Le
        b: b
        h: h
        t: t
        t_f: t_f
        t_w: t_w
    fixed: {material: two_stage, local_buckling: csm}
    derived:
      supports: "'fixed_fixed' if ends == 'fixed-fixed' else 'pinned_pinned'"
      length: L if ends == 'fixed-fixed' else Le  # Le reaches from pin to pin
      section: "'tube' if shape == 'CHS' else 'i_section' if shape == 'I' else 'box'"
      axis: "'strong' if buckling_axis == 'major' else 'weak'"
      diameter: b if shape == 'CHS' else null
      depth: null if shape == 'CHS' else h if shape == 'I' else max(h, b)
      width: null if shape == 'CHS' else b if shape == 'I' else min(h, b)
      thickness: null if shape == 'I' else t
      flange_thickness: null if shape != 'I' else t if t_f == null else t_f
      web_thickness: null if shape != 'I' else t if t_w == null else t_w
      corner_radius: 2 * t if section == 'box' and forming == 'cold_formed' else 0
      steel_family: "'duplex' if steel == 'lean_duplex' else steel"
      residual_pattern: >-
        'welded_stainless' if forming == 'welded' else 'laser_welded' if forming == 'laser_welded' else 'none'
    with:
      code:
        model: design_code
        fixed: {method: en1993_1_4}
        derived:
          relative_slenderness: code_slenderness
          stainless_curve: >-
            'hollow' if shape != 'I' else 'welded_strong' if axis == 'strong' else 'welded_weak'
    computed:
      eurocode_load: {value: code.capacity * code_squash_load, unit: N}
      classes: "'class 4' if tested_class == 4 else 'classes 1 to 3'"

reports:
  - {kind: validation, name: overall, title: Tests against the analysis and EN 1993-1-4,
     sweep: tests, measured: test_load, predicted: [peak_load, eurocode_load], x: relative_slenderness}
  - {kind: validation, name: by_shape, title: By type of section,
     sweep: tests, measured: test_load, predicted: [peak_load, eurocode_load], by: shape}
  - {kind: validation, name: by_class, title: By class of section,
     sweep: tests, measured: test_load, predicted: [peak_load, eurocode_load], by: tested_class}
  - {kind: validation, name: by_shape_and_class, title: By type and class of section,
     sweep: tests, measured: test_load, predicted: [peak_load, eurocode_load], by: [shape, classes]}
