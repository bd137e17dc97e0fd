title: The column curves of the standards
description: |
  How much does the nominal strength of a column depend on the rule that is used? `strutlab models design_code`
  gives the edition of each.

  Little for stocky columns, and most at a relative slenderness of 1 to 1.4. There AISC 360 gives up to 16 % more
  than curve b of Eurocode 3, and Johnson's parabola, which assumes no bow, up to 35 % more. For slender columns SP 16
  is the lowest, by up to 14 %. Each rule is taken with its default curve and no safety factor.

  With end moments, Eurocode 3 checks both the member and the section at the loaded end. Under uniform bending the
  member governs throughout. Otherwise the end governs stocky members and, at large eccentricities, slender ones
  too. The member is an I-section of class 1, bent about its strong axis.

sweeps:
  curves:
    model: design_code
    grid:
      method: [en1993_1_1, en1993_1_4, en1999_1_1, aisc360, ssrc, sp16, perry_robertson, johnson, euler]
      relative_slenderness: {from: 0, to: 3, step: 0.01}
  members:
    model: design_code
    fixed: {method: en1993_1_1}
    grid:
      end_moment_ratio: [1, 0, -1]
      relative_slenderness: {from: 0.1, to: 2, step: 0.05}
      relative_eccentricity: {from: 0.01, to: 100, count: 41, scale: log}
    refine: {by: regime, axes: [relative_slenderness, relative_eccentricity], levels: 3}

reports:
  - kind: lines
    name: curves
    title: Strength against slenderness by nine rules
    sweep: curves
    x: relative_slenderness
    y: capacity
    by: method
  - kind: comparison
    name: against_eurocode
    title: Capacity against curve b of Eurocode 3
    sweep: curves
    where: relative_slenderness in [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3]
    rows: relative_slenderness
    across: method
    value: capacity
    baseline: en1993_1_1
  - kind: regime_map
    name: governing_check
    title: The governing check of Eurocode 3, with contours of capacity
    sweep: members
    x: relative_slenderness
    y: relative_eccentricity
    facet: end_moment_ratio
    contours: {name: capacity, levels: [0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8]}
