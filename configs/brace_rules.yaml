title: Is the brace stiff enough?
description: |
  How stiff must the point braces of a column be, by Winter's model and by AISC 360?

  For many braces all three rules ask for nearly 8 P / L, where L is the length of a bay. For a single brace
  Winter and the Commentary ask for half of that, and the Specification for all of it. At its required
  stiffness Winter's brace carries 0.8 % of the column's force if it is alone, and 1.55 % as one of eight.

sweeps:
  provided:
    model: brace_rule
    grid:
      method: &methods [winter, aisc360, aisc360_commentary]
      braces: &braces {from: 1, to: 8, step: 1}
      provided_stiffness: {from: 0, to: 12, step: 0.02}
  required:
    model: brace_rule
    grid: {method: *methods, braces: *braces}

reports:
  - kind: regime_map
    name: adequacy
    title: The provided stiffness against each rule
    sweep: provided
    x: braces
    y: provided_stiffness
    facet: method
  - kind: comparison
    name: demands
    title: Required stiffness, and the force in a brace of that stiffness
    sweep: required
    rows: braces
    across: method
    value: [required_stiffness, brace_force_fraction]
