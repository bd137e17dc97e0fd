title: How much warning creep buckling gives
description: |
  **When a creeping tower's lean has doubled, how much of its life is left?**

  By Romanov's (2002) energy method, a fixed share: a quarter at a creep exponent of 3, and a sixteenth at 5.
  That is near the truth only for a bow of several radii of gyration. A nearly straight tower doubles its
  lean early: at an exponent of 5 and a bow of 0.1 radii, four fifths of its life remain. Under a linear law
  the lean grows exponentially, and there is no critical time.

  The tower is a round cantilever under its own weight, whose base would creep by 0.01 % in 10,000 hours if it
  stood straight.

x-tower: &tower
  section: circle
  supports: fixed_free
  distributed_fraction: 1
  slenderness: 100
  stress: 1 MPa
  creep_coefficient: 1e-8

sweeps:
  tenfold:
    model: creep_buckling
    fixed: {<<: *tower, gyration_bow_ratio: 3.5, growth_factor: 10}
    grid:
      creep_exponent: [1, 3, 5]
      method: [exact, energy]
    curves: [growth]
  doubling:
    model: creep_buckling
    fixed: {<<: *tower, growth_factor: 2}
    grid:
      creep_exponent: [3, 5]
      method: [exact, energy]
      gyration_bow_ratio: {from: 0.01, to: 100, count: 81, scale: log}

reports:
  - kind: curves
    name: growth
    title: Growth of a bow of 3.5 radii of gyration
    sweep: tenfold
    curve: growth
    x: time
    y: amplitude_ratio
    by: method
    facet: creep_exponent
  - kind: lines
    name: life_used
    title: Share of the life that is used when the deflection has doubled
    sweep: doubling
    x: gyration_bow_ratio
    y: growth_fraction
    by: [creep_exponent, method]
