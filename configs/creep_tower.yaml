title: A creeping tower by six methods
description: |
  Can a one-term formula be trusted for the creep life of a tower under its own weight?

  Only when the bow is large. The tower is Romanov's (2002): a round cantilever with a creep exponent of 5. Its bow
  is measured in *h*, the distance of the equivalent flanges from the axis, which is 0.221 diameters.

  His upper bound, `energy`, is 2.1 times too long at a bow of 4 *h* and 120,000 times at 0.1 *h*. His shortcut,
  `energy_uniform`, is on the safe side only above 2.3 *h*. `collocation` is always safe here, by a factor of 1.8 to
  5.3. The last table repeats his worked example, for which he prints 0.00163 by `collocation` and 0.00277 by
  `energy_uniform`; both use a value of *h* that is too large.

  How much warning is there? By `energy`, a sixteenth of the life is left when the deflection has doubled. By the exact
  solution, a nearly straight tower doubles its deflection early, with about four fifths of its life left.

x-tower: &tower
  model: creep_buckling
  # The dimensionless time does not depend on the slenderness.
  fixed: {creep_exponent: 5, section: circle, supports: fixed_free, distributed_fraction: 1, slenderness: 100}
  derived: {gyration_bow_ratio: 0.8840627873 * bow_over_h}
x-methods: &methods [exact, energy, energy_uniform, collocation, galerkin, calladine_drucker]

sweeps:
  all_bows:
    <<: *tower
    grid:
      method: *methods
      bow_over_h: {from: 0.1, to: 100, count: 91, scale: log}
  chosen_bows:
    <<: *tower
    grid:
      method: *methods
      bow_over_h: [0.1, 0.5, 1, 2, 2.752, 4, 10, 100]
    computed: {scaled_critical_time: time_factor * (pi / 4) ** 5 / 16}

reports:
  - kind: lines
    name: life
    title: Critical time of the tower against its bow
    sweep: all_bows
    x: {name: bow_over_h, label: Initial bow / h}
    y: {name: time_factor, scale: log}
    by: method
  - kind: lines
    name: warning
    title: Share of the life that is used when the deflection has doubled
    sweep: all_bows
    where: method in ['exact', 'energy']
    x: {name: bow_over_h, label: Initial bow / h}
    y: growth_fraction
    by: method
  - kind: comparison
    name: errors
    title: Dimensionless critical time, and each method's error
    sweep: chosen_bows
    rows: bow_over_h
    across: method
    value: time_factor
    baseline: exact
  - kind: comparison
    name: worked_example
    title: Romanov's example, a bow of 4 h, with the critical time in units of D¹² / (k q⁵ l⁷)
    sweep: chosen_bows
    where: bow_over_h == 4
    rows: method
    value: [scaled_critical_time, growth_fraction]
