title: The lightest section for each load and length
description: |
  Which HEA or HEB section in S355 is the lightest that carries a load, as a pinned column free to buckle about its
  weak axis?

  All 48 sections are analysed once at each length, with a bow of L / 1000 and residual stresses. `per` then picks the
  lightest of those that carry each load. No partial factor is applied, and local buckling is left out.

  In every case the lightest section is an HEA, which is wider and thinner than an HEB of the same mass.
units: {length: m, N: kN}
labels: {choice: Lightest section}

sweeps:
  candidates:
    model: column
    cases: {catalogue: [HEA, HEB]}
    fixed: {axis: weak, residual_pattern: eccs, residual_stress: 0.5}
    grid: {length: {from: 2 m, to: 6 m, step: 0.1 m}}
  lightest:
    cases: {sweep: candidates}
    grid: {load: {from: 1100 kN, to: 2200 kN, step: 10 kN}}
    exclude: [peak_load < load]
    per: [length, load]
    computed:
      choice: at_min(designation, mass_per_length)
      least_mass: min(mass_per_length)

reports:
  - {kind: regime_map, name: map, title: The lightest section, sweep: lightest, x: length, y: load, by: choice}
  - {kind: comparison, name: choices, title: Some of the choices, sweep: lightest, rows: load, across: length,
     where: length % 1000 == 0 and load % 200000 == 0, value: choice}
