title: How a bar with unequal end eccentricities fails
description: |
  What ends the loading of a rectangular steel bar as its length and its end eccentricities change?

  Slender bars pass a peak of load, yielded on the concave face alone if the eccentricity is small and on
  both faces if it is large. In short bars the more eccentric end reaches the strain limit of 2 % first, and
  the nearer the ends are to double curvature, the longer the bars in which it does. Hardening widens the band
  between the two in which the load is still rising at the limit. The S shape unwinds only at an end ratio
  of exactly −1, the lower edge of the maps.

sweeps:
  bars:
    model: unequal_eccentricity
    grid:
      core_eccentricity_ratio: [0.5, 3]
      modulus_ratio: [0, 0.2]
      slenderness: {from: 5, to: 200, step: 5}
      end_moment_ratio: {from: -1, to: 1, step: 0.1}
    refine: {by: regime, axes: [slenderness, end_moment_ratio], levels: 3}

reports:
  - kind: regime_map
    name: regimes
    title: Mode of failure, with contours of capacity
    sweep: bars
    x: slenderness
    y: end_moment_ratio
    facet: [core_eccentricity_ratio, modulus_ratio]
    contours: {name: capacity, levels: [0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5, 2]}
