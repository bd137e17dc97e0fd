title: How stiff a midspan brace must be
description: |
  What stiffness makes a spring at midspan as good as a rigid support?

  16 Euler loads over the length. Dorogov's equation gives 8, where the bar in truth buckles at 2.57 Euler
  loads, so that his 4 is 56 % too high. A straight line from the unbraced bar to full bracing at 16 is safe,
  and within 3 %.

sweeps:
  springs:
    model: elastic_brace
    grid:
      method: [exact, corrected_linear, published, published_linear]
      stiffness_ratio: {from: 0, to: 20, step: 0.1}

reports:
  - kind: lines
    name: critical_loads
    title: Critical load against the brace's stiffness
    sweep: springs
    x: stiffness_ratio
    y: critical_load_ratio
    by: method
  - kind: comparison
    name: errors
    title: Critical load by each method; 1.6 to 8 are the stiffnesses of the paper's figure 3
    sweep: springs
    where: stiffness_ratio in [0, 1.6, 3.2, 4.8, 6.4, 8, 10, 12, 14, 16, 20]
    rows: stiffness_ratio
    across: method
    value: critical_load_ratio
    baseline: exact
