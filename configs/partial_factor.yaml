title: A partial factor by Monte Carlo simulation
description: |
  By how much must the resistance of EN 1993-1-1:2005, curve c, be divided for a reliability index of 3.8?

  At each slenderness, 10,000 pinned HEB 200 columns in S355 buckle about their weak axis. Their steel, sizes, bow and
  residual stress are random; the distributions and correlations are assumed, not measured. The design value is the 0.12
  % fractile, from 0.8 × 3.8 standard deviations as in EN 1990:2002, Annex C. The analysis itself is taken as exact.

  The factor lies between 0.94 and 1.04, and is greatest for slender columns. The sample determines it to within about
  0.03. A lognormal fit would underestimate it by up to 0.05, since large bows give the resistance a long lower tail.
units: {length: m}
labels:
  nominal_slenderness: 'Nominal slenderness $\bar{\lambda}$'
  partial_factor: '$\gamma_M$, from the sample'
  upper_bound: '$\gamma_M$, upper 95 % bound'
  lower_bound: '$\gamma_M$, lower 95 % bound'
  if_lognormal: '$\gamma_M$, from a lognormal fit'
  resistance_ratio: Resistance / nominal resistance

x-scatter: &scatter
  yield_stress: {lognormal: {mean: 426 MPa, cov: 5 %}}
  elastic_modulus: {normal: {mean: 210 GPa, cov: 3 %}}
  bow_ratio: {lognormal: {mean: 1/1500, cov: 50 %}}
  residual_stress: {normal: {mean: 0.28, sd: 0.06}, min: 0, max: 0.6}
  width: {normal: {mean: 200 mm, cov: 0.9 %}}
  flange_thickness: {normal: {mean: 14.7 mm, cov: 2.5 %}}
  web_thickness: {normal: {mean: 9 mm, cov: 2.5 %}}

sweeps:
  nominal:
    model: column
    fixed: {section: i_section, depth: 200 mm, width: 200 mm, flange_thickness: 15 mm, web_thickness: 9 mm,
            axis: weak, yield_stress: 355 MPa, residual_pattern: eccs}
    grid: {relative_slenderness: [0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2]}
    with: {code: {model: design_code, fixed: {curve: c}}}
    computed: {nominal_resistance: code.capacity * squash_load}
  columns:
    model: column
    cases: &nominal
      sweep: nominal
      columns: {length: length}
      keep: {nominal_slenderness: relative_slenderness, nominal_resistance: nominal_resistance}
    sample:
      method: random
      count: 10000
      inputs: *scatter
      correlation: [[flange_thickness, web_thickness, 0.5], [flange_thickness, yield_stress, -0.3]]
    computed: {resistance_ratio: peak_load / nominal_resistance}
  factors:
    cases: {sweep: columns}
    per: nominal_slenderness
    computed:
      # The design value's probability is normal_cdf(-0.8 * 3.8) = 0.00118. Among 10,000 draws, the share below it
      # has a standard error of sqrt(0.00118 / 10000); the bounds lie 1.645 of those to either side.
      partial_factor: 1 / quantile(resistance_ratio, normal_cdf(-0.8 * 3.8))
      lower_bound: 1 / quantile(resistance_ratio, 0.00118 + 1.645 * sqrt(0.00118 / 10000))
      upper_bound: 1 / quantile(resistance_ratio, 0.00118 - 1.645 * sqrt(0.00118 / 10000))
      if_lognormal: exp(0.8 * 3.8 * sd(log(resistance_ratio)) - mean(log(resistance_ratio)))
  causes:
    model: column
    cases: {<<: *nominal, where: relative_slenderness == 1.1}
    sample: {method: saltelli, count: 512, inputs: *scatter}

reports:
  - kind: lines
    name: partial_factor
    title: The partial factor, with its 90 % confidence interval
    sweep: factors
    x: nominal_slenderness
    y: [partial_factor, upper_bound, lower_bound, if_lognormal]
  - {kind: distribution, name: scatter, title: "A stocky, an intermediate and a slender column", sweep: columns,
     where: "nominal_slenderness in [0.2, 1.1, 2]", value: resistance_ratio, by: nominal_slenderness}
  - {kind: sensitivity, name: causes, title: "The causes of scatter at a slenderness of 1.1, without the correlations",
     sweep: causes, value: peak_load}
