title: How stiff must several braces be?
description: |
  An HEB 200 in S355 has equal braces about its weak axis, *L*b = 4 m apart. How stiff must they be for it to carry 98 %
  of *P*, the strength of one bay as a pinned column? And what do Winter (1958) and AISC 360-22 require?

  The column has no fillets. It has residual stresses and a bow of L / 1000. A second bow of *L*b / 1000 offsets the
  braced points in a zigzag; with one brace it is an S shape.

  **About 3 *P* / *L*b is needed, whatever the number of braces.** For one brace that is 1.5 times Winter's ideal
  stiffness. For two or more braces the ideal stiffness is enough, because a continuous column has bending stiffness at
  the braces, and Winter's hinged links do not. Every rule's required stiffness is enough. At that of AISC 360, a brace
  carries 0.7 to 1.2 % of the load.
units: {length: m, N: kN, brace_stiffness: kN/mm, force_fraction: "%"}
labels:
  equal_brace_count: Number of braces
  relative_stiffness: 'Stiffness $k L_b / P$'
  strength_ratio: 'Strength / $P$'
  force_fraction: Greatest brace force / load
  needed_stiffness: 'Stiffness $k L_b / P$, needed by GMNIA'
  winter.ideal_stiffness: 'Stiffness $k L_b / P$, ideal by Winter'
  winter.required_stiffness: 'Stiffness $k L_b / P$, required by Winter'
  aisc.required_stiffness: 'Stiffness $k L_b / P$, required by AISC 360'

x-braced: &braced
  model: column
  cases: {sweep: bay, keep: {bay_strength: peak_load, bay: length}}
x-geometry: &geometry
  length: (equal_brace_count + 1) * bay
  second_bow: bay / 1000
  second_bow_waves: max(equal_brace_count, 2)

sweeps:
  bay:
    model: column
    fixed: {designation: HEB 200, web_fillet_radius: 0, axis: weak, length: 4 m,
            residual_pattern: eccs, residual_stress: 0.5}
  springs:
    <<: *braced
    grid:
      equal_brace_count: [1, 2, 3, 5]
      relative_stiffness: {from: 1, to: 8, step: 0.25}
    derived: {<<: *geometry, brace_stiffness: relative_stiffness * bay_strength / bay}
    computed: {strength_ratio: peak_load / bay_strength, force_fraction: brace_force / peak_load}
  needed:
    <<: *braced
    grid: {equal_brace_count: {from: 1, to: 5, step: 1}}
    derived: *geometry
    solve: {for: brace_stiffness, target: {peak_load: 98 % * bay_strength}, between: [100 N/mm, 3 kN/mm]}
    with:
      winter: {model: brace_rule, derived: {braces: equal_brace_count}}
      aisc: {model: brace_rule, fixed: {method: aisc360}}
    computed: {needed_stiffness: brace_stiffness * bay / bay_strength}

reports:
  - kind: lines
    name: rules
    title: The stiffness needed, compared with the rules
    sweep: needed
    x: {name: equal_brace_count, min: 0.5, max: 5.5}
    y: [needed_stiffness, winter.ideal_stiffness, winter.required_stiffness, aisc.required_stiffness]
  - {kind: lines, name: strength, title: Strength and brace force against the stiffness, sweep: springs,
     x: relative_stiffness, y: [strength_ratio, force_fraction], by: equal_brace_count}
