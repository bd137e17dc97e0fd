title: What makes a column's strength scatter?
description: |
  An HEB 200 in S355 buckles about its weak axis. Its bow, its yield stress and its residual stress
  each vary from one column to the next. Which of them should a test programme measure?

  The yield stress governs a stocky column. At middle and high slenderness the bow and the residual
  stress take over. The distributions are plausible values chosen for this example.
units: {peak_load: kN, length: m}

x-column: &column
  model: column
  fixed: {section: i_section, depth: 200 mm, width: 200 mm, flange_thickness: 15 mm, web_thickness: 9 mm,
          axis: weak, residual_pattern: eccs}
x-scatter: &scatter
  bow_ratio: {lognormal: [1/1500, 1/3000], max: 1/300}
  yield_stress: {lognormal: [400 MPa, 25 MPa]}
  residual_stress: {normal: [0.3, 0.08], min: 0, max: 0.6}

sweeps:
  scatter:
    <<: *column
    grid: {length: [1.5 m, 4 m, 7 m]}
    sample: {method: lhs, count: 10000, inputs: *scatter}
  causes:
    <<: *column
    grid: {length: [1.5 m, 4 m, 7 m]}
    sample: {method: saltelli, count: 2048, inputs: *scatter}

reports:
  - {kind: distribution, name: strength, title: Strength at three lengths, sweep: scatter,
     value: peak_load, by: length}
  - {kind: sensitivity, name: stocky, title: Causes of scatter at 1.5 m, sweep: causes,
     value: peak_load, where: length == 1500}
  - {kind: sensitivity, name: middle, title: Causes of scatter at 4 m, sweep: causes,
     value: peak_load, where: length == 4000}
  - {kind: sensitivity, name: slender, title: Causes of scatter at 7 m, sweep: causes,
     value: peak_load, where: length == 7000}
