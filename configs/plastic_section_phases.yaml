title: The phases of a hardening cross-section
description: |
  Which parts of a section yield under force and moment, and what does an earlier squeeze change?

  Two flanges have the four phases of figure 1 in Dikovich (1975), parted by straight lines. A preload of 1.5
  squash loads turns one-sided yield into unloading, and lets the convex edge yield in tension under less
  moment. In a rectangle the boundaries curve. The invalid corner is where the concave edge would unload too.

sweeps:
  sections:
    model: section_phase
    fixed: {modulus_ratio: 0.25}
    grid:
      section: [two_flange, rectangle]
      preload_ratio: [0, 1.5]
      axial_ratio: {from: 0, to: 3, step: 0.1}
      moment_ratio: {from: 0, to: 3, step: 0.1}
    refine: {by: regime, axes: [axial_ratio, moment_ratio], levels: 4}

reports:
  - kind: regime_map
    name: phases
    title: Phase of bending, with contours of curvature over its first-yield value
    sweep: sections
    x: axial_ratio
    y: moment_ratio
    facet: [section, preload_ratio]
    contours: {name: curvature_ratio, levels: [1, 2, 4, 6, 8, 10]}
