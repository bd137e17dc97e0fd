title: The tables of Astapov and Kornev, recomputed
description: |
  Are the three tables of Astapov and Kornev right?

  Table 1 is, but for two last digits, and so are all the values by successive loading. Several of the "exact"
  values in tables 2 and 3 are off by up to 0.0003, since they were interpolated in printed tables of elliptic
  integrals. The differences that table 3 prints at the two small eccentricities come from that alone.

sweeps:
  pinned:
    model: elastica
    cases: {file: elastica_table_1.csv, keep: [printed_load, printed_deflection]}
  cantilever:
    model: eccentric_elastica
    cases: {file: elastica_tables_2_and_3.csv, keep: [table, printed_load, printed_deflection]}
    computed:
      load_difference: round((printed_load - load_ratio) * 1e5)
      deflection_difference: round((printed_deflection - deflection_ratio) * 1e5)

reports:
  - kind: comparison
    name: table_1
    title: "Table 1: the pinned bar, by the angle of its ends"
    sweep: pinned
    rows: [end_angle_deg, printed_load, load_ratio]
    across: method
    value: [printed_deflection, deflection_ratio]
  - kind: comparison
    name: table_2
    title: "Table 2: the cantilever with an eccentricity of 0.1 L"
    sweep: cantilever
    where: table == 2
    rows: fictitious_length_ratio
    across: method
    value: &printed_and_computed [printed_load, load_ratio, printed_deflection, deflection_ratio]
  - kind: comparison
    name: table_3
    title: "Table 3: the cantilever with a fictitious length of 1.1 L"
    sweep: cantilever
    where: table == 3
    rows: eccentricity_ratio
    across: method
    value: *printed_and_computed
  - kind: comparison
    name: differences
    title: Printed less computed values of tables 2 and 3, in units of the fifth decimal
    sweep: cantilever
    rows: [table, eccentricity_ratio, fictitious_length_ratio]
    across: method
    value: [load_difference, deflection_difference]
