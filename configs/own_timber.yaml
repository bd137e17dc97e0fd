title: When does a timber post buckle?
description: |
  strutlab has no timber model, so this study brings its own: the function `post` in `own_timber.py`,
  a square post by Eurocode 5. Sweeps, refinement, `solve` and reports work on it as on any model.

  A C24 post longer than about 17 times its side is governed by buckling. Resistances are
  characteristic values, with no partial or duration factors.
units: {length: m, resistance: kN, load: kN}

sweeps:
  posts:
    model: own_timber.py:post
    grid:
      side: {from: 60 mm, to: 300 mm, count: 25}
      length: {from: 0.2 m, to: 6 m, count: 30}
    refine: {by: regime, axes: [side, length], levels: 3}
    timeout: 5
  sizing:
    model: own_timber.py:post
    grid:
      length: [2 m, 3 m, 4 m, 5 m, 6 m]
      load: [100 kN, 200 kN, 400 kN]
    solve: {for: side, target: {resistance: load}, between: [40 mm, 400 mm]}

reports:
  - {kind: regime_map, name: regimes, title: How the post fails, sweep: posts, x: side, y: length,
     contours: {name: resistance, levels: [50 kN, 100 kN, 200 kN, 400 kN, 800 kN, 1200 kN]}}
  - {kind: comparison, name: sides, title: The side that a load needs, sweep: sizing, rows: [length, load],
     value: side}
