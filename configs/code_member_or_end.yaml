title: Member or end section in Eurocode 3
description: |
  Which check limits a beam-column by Eurocode 3: the member's buckling, or the section at the loaded end?

  Under uniform bending it is the member throughout. With a moment at one end only, or in double curvature,
  the end section governs stocky members and, at large eccentricities, slender ones too, so neither check can
  be skipped. The member is an I-section of class 1, bent about its strong axis, on curve b.

sweeps:
  members:
    model: design_code
    fixed: {method: en1993_1_1}
    grid:
      end_moment_ratio: [1, 0, -1]
      relative_slenderness: {from: 0.1, to: 2, step: 0.05}
      relative_eccentricity: {from: 0.01, to: 100, count: 41, scale: log}
    refine: {by: regime, axes: [relative_slenderness, relative_eccentricity], levels: 4}

reports:
  - kind: regime_map
    name: governing_check
    title: The governing check, with contours of capacity
    sweep: members
    x: relative_slenderness
    y: relative_eccentricity
    facet: end_moment_ratio
    contours: {name: capacity, levels: [0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8]}
