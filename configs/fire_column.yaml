title: The critical temperature of a column
description: |
  How hot may a column get before it fails under a given share of its cold strength?

  The column is a pinned HEB 200 in S355, without fillets, that buckles about its weak axis. It is heated evenly, and
  the steel follows EN 1993-1-2:2005. `solve` finds the temperature at which the peak load falls to the load.

  At half its cold strength it fails at 510 to 570 °C. Formula (4.22) of that standard, which is meant for members that
  cannot buckle, gives 585 °C. It is too high at every load. At 0.8 of the cold strength, it is over 200 °C too high for
  all but the shortest column. The reason is that the modulus and the proportional limit fall long before the yield
  stress does.
labels:
  utilisation: 'Load / strength at 20 °C, $\mu_0$'
  temperature: Critical temperature

x-loads: &loads
  utilisation: {from: 0.1, to: 0.9, step: 0.025}

sweeps:
  cold:
    model: column
    cases:
      - {label: 1 m long, length: 1 m}
      - {label: 4 m long, length: 4 m}
      - {label: 8 m long, length: 8 m}
    fixed: {designation: HEB 200, web_fillet_radius: 0, axis: weak, material: heated_steel, temperature: 20 °C,
            residual_pattern: eccs, residual_stress: 0.5}
  heated:
    model: column
    cases: {sweep: cold, keep: {cold_strength: peak_load}}
    grid: *loads
    solve: {for: temperature, target: {peak_load: utilisation * cold_strength}, between: [100 °C, 1100 °C]}
  rule:
    cases: [{label: "EN 1993-1-2, without buckling"}]
    grid: *loads
    computed:
      temperature: {value: 39.19 * log(1 / (0.9674 * utilisation**3.833) - 1) + 482, unit: °C}

reports:
  - {kind: lines, name: critical_temperature, title: The critical temperature against the load,
     sweep: [heated, rule], x: utilisation, y: temperature, by: label}
