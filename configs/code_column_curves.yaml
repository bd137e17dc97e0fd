title: The column curves of the standards
description: |
  How much does the nominal strength of a column depend on the rule that is used?

  Little for stocky columns, and most at a relative slenderness of 1 to 1.4. There AISC 360 gives up to 16 %
  more than curve b of Eurocode 3, and Johnson's parabola, which knows no bow, up to 35 % more. For slender
  columns SP 16 is the lowest, by up to 14 %. Each rule is taken with its default curve and no safety factor.

sweeps:
  curves:
    model: design_code
    grid:
      method: [en1993_1_1, en1993_1_4, en1999_1_1, aisc360, ssrc, sp16, perry_robertson, johnson, euler]
      relative_slenderness: {from: 0, to: 3, step: 0.01}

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
