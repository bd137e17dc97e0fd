# Written by strutlab. To repeat the study: strutlab run study.yaml
name: format_1
sweeps:
  bar:
    model: elastica
    cases:
    - {label: buckled, load_ratio: 1.1}
    - {label: straight, load_ratio: 0.5}
    - {label: pulled, load_ratio: -1}
    curves: [path]
    computed: {span_ratio: 1 - shortening_ratio}
