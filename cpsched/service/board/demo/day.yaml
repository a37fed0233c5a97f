# The board's demonstration: three plants, 27 trucks and a morning-heavy order book.
# The plants, the places and the orders are made up.
name: Demonstration day
plants:
  - id: North
    capacity: 1
    lat: 52.3
    lon: -0.9
    travel: {Quay: 22, East: 30}
    vehicles:
      - {id: N1, size: 8}
      - {id: N2, size: 8}
      - {id: N3, size: 8}
      - {id: N4, size: 10}
      - {id: N5, size: 10}
      - {id: N6, size: 8}
      - {id: N7, size: 6}
      - {id: N8, size: 8, starts: "7:00"}
      - {id: N9, size: 8, starts: "7:00"}
      - {id: N10, size: 8, starts: "7:00"}
  - id: Quay
    capacity: 1
    lat: 52.205
    lon: -0.88
    travel: {East: 28}
    vehicles:
      - {id: Q1, size: 8}
      - {id: Q2, size: 8}
      - {id: Q3, size: 10}
      - {id: Q4, size: 10}
      - {id: Q5, size: 8}
      - {id: Q6, size: 6}
      - {id: Q7, size: 8, starts: "7:00"}
      - {id: Q8, size: 8, starts: "7:00"}
      - {id: Q9, size: 8, starts: "7:00"}
  - id: East
    capacity: 1
    lat: 52.262
    lon: -0.69
    travel: {North: 30, Quay: 28}
    vehicles:
      - {id: E1, size: 8}
      - {id: E2, size: 8}
      - {id: E3, size: 10}
      - {id: E4, size: 8}
      - {id: E5, size: 6}
      - {id: E6, size: 8}
      - {id: E7, size: 8, starts: "7:00"}
      - {id: E8, size: 8, starts: "7:00"}
vehicle_defaults:
  {roams: true, starts: "5:45", ends: "17:00", transfer_cost: 1,
   break: {minutes: 30, earliest: "10:00", latest: "13:00"}}
travel:
  zones:
    Centre: {North: 16, Quay: 18}
    Old town: {North: 20, Quay: 24}
    Ring road: {North: 12, East: 26}
    Docks: {Quay: 10, North: 30}
    Riverside: {Quay: 17, East: 25}
    Airfield: {East: 15, North: 28}
    Hills: {East: 22}
defaults:
  {manufacture: 7, unload: 5, rate: 40, wash: 6, unit_value: 140, min_load: 2, max_gap: 15,
   gap_penalty: 2, max_early: 10, early_penalty: 2, max_late: 60, late_penalty: 3, travel_cost: 1,
   shelf_life: 100}
on_time_within: 5
orders:
  file: orders.csv
  columns: {label: Job}
  keep: [Mix, Address]
