title: How yielding spreads in a hardening rod
description: |
  Which of the nine patterns of yielding named by Dikovich (1975) does a rod pass through as it bends?

  At a hardening ratio of 0.25, a slender rod goes through schemes 1, 2 and 3, and a stocky one through 6, 7 and 8.
  Schemes 4 and 5 lie on the single line of Kármán's bar, at 0.4, and scheme 6 on the lower edge. Scheme 9, in which
  the concave flange unloads near the supports, reaches to about 0.65, where the paper expects 0.5.

  One section of two flanges has the four phases of the paper's figure 1, separated by straight lines. A preload of 1.5
  squash loads turns one-sided yield into unloading. The invalid corner is where the concave edge would unload too.

sweeps:
  rods:
    model: plastic_rod
    fixed: {modulus_ratio: 0.25}
    grid:
      yield_ratio: {from: 0.05, to: 2, step: 0.05}
      probe_core_deflection_ratio: {from: 0, to: 6, step: 0.25}
    refine: {by: scheme, axes: [yield_ratio, probe_core_deflection_ratio], levels: 3}
  sections:
    model: section_phase
    fixed: {modulus_ratio: 0.25}
    grid:
      preload_ratio: [0, 1.5]
      axial_ratio: {from: 0, to: 3, step: 0.1}
      moment_ratio: {from: 0, to: 3, step: 0.1}
    refine: {by: regime, axes: [axial_ratio, moment_ratio], levels: 3}

reports:
  - kind: regime_map
    name: schemes
    title: Scheme of a straight two-flange rod, with contours of its load over the Euler load
    sweep: rods
    x: yield_ratio
    y: probe_core_deflection_ratio
    by: scheme
    contours: {name: load_ratio, levels: [0.3, 0.5, 0.6, 0.7, 0.8, 0.9]}
  - kind: regime_map
    name: phases
    title: Phase of bending, with contours of curvature over its first-yield value
    sweep: sections
    x: axial_ratio
    y: moment_ratio
    facet: preload_ratio
    contours: {name: curvature_ratio, levels: [1, 2, 4, 6, 8, 10]}
