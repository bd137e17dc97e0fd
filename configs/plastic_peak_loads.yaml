title: The peak load of a stocky hardening bar
description: |
  How much more than the tangent-modulus load does a stocky bar carry, and does the link model get it right?

  At a hardening ratio of 0.25 the tangent-modulus load is 0.25 Euler loads. A bar that squashes at 0.1 carries
  0.338 by the link model and 0.331 as a rod of either section. The link model overrates the two-flange rod by
  about 2 % at most. The rectangle gains on both as the squash load nears its reduced-modulus load of 0.444.

x-bars: &bars
  modulus_ratio: [0.25]
  yield_ratio: [0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.42, 0.45, 0.5]

sweeps:
  links: {model: shanley_column, grid: *bars}
  two_flange: {model: plastic_rod, grid: *bars}
  rectangle: {model: plastic_rod, grid: *bars, fixed: {section: rectangle}}

reports:
  - kind: comparison
    name: peaks
    title: Greatest load over the Euler load
    sweep: [links, two_flange, rectangle]
    rows: yield_ratio
    across: sweep
    value: max_load_ratio
    baseline: two_flange
  - kind: lines
    name: peak_lines
    title: Greatest load of the link model and of two rods
    sweep: [links, two_flange, rectangle]
    x: yield_ratio
    y: max_load_ratio
    by: sweep
