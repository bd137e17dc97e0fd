title: A misplaced brace
description: |
  How much does a bar lose when its brace is not at midspan?

  Most when the brace is only just stiff enough. At a stiffness of 16, moving it from 0.5 to 0.45 of the length
  lowers the critical load from 4 to 3.55 Euler loads. At a stiffness of 100 the same move leaves 3.91.

sweeps:
  positions:
    model: elastic_brace
    grid:
      stiffness_ratio: [4, 8, 16, 100]
      brace_position: {from: 0.05, to: 0.95, step: 0.005}

reports:
  - kind: lines
    name: critical_loads
    title: Critical load against the brace's position
    sweep: positions
    x: brace_position
    y: critical_load_ratio
    by: stiffness_ratio
