# Written by strutlab. To repeat the study: strutlab run study.yaml
name: study
sweeps:
  a:
    model: inputs/beams.py:beam
    grid:
      span: [4, 8]
  sought:
    model: inputs/beams.py:beam
    grid:
      load: [1, 4]
    solve:
      for: span
      target: {moment: 8}
      between: [1, 20]
  wrapped:
    model: inputs/wrapper.py:wrapped
    grid:
      span: [1, 2]
