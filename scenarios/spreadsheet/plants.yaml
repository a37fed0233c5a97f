# Made-up plants whose orders come from a table. For another day, pass --orders FILE.
name: Riverside and Quarry
plants:
  - {id: Riverside, capacity: 1, vehicles: [R1, R2, R3], opens: "6:00"}
  - {id: Quarry, capacity: 1, vehicles: [Q1, Q2], opens: "6:00"}
defaults:
  manufacture: 10
  unload: 15
  load_size: 8
  max_early: 10
  max_late: 45
  early_penalty: 1
  late_penalty: 3
  max_gap: 15
  gap_penalty: 2
  travel_cost: 0.5
orders:
  file: orders.csv
  columns:                    # order_code, on_job_time and order_qty are known already
    label: Customer
    unit_value: Price
    load_size: {missing: [0]}
    outbound:                 # the export has a car's minutes, and a mixer is slower
      Riverside: {column: Car Riverside, scale: 1.4}
      Quarry: {column: Car Quarry, scale: 1.4, missing: [NULL]}
