# A scenario of format 2, with every field that the format added. It must always open.
format: 2
name: A mixed fleet
plants:
  - id: north
    capacity: 1
    travel: {south: 25}
    vehicles:
      - {id: T14, size: 8}
      - {id: T22, size: 10, tags: [conveyor], starts: "7:00"}
      - {id: mini, size: 3, unload: 5, roams: false, break: none}
  - {id: south, capacity: 1, vehicles: [{count: 2, size: 8}]}
vehicle_defaults:
  roams: true
  starts: "5:30"
  ends: "17:00"
  longest_day: 10h
  cost: 120
  time_cost: 45/h
  transfer_cost: 1
  break: {minutes: 30, earliest: "10:30", latest: "13:00"}
pumps: {boom 32: 1}
defaults: {manufacture: 8, rate: 40, unit_value: 150, max_late: 45, late_penalty: 3, max_gap: 15, gap_penalty: 2, travel_cost: 1}
orders:
  - {id: slab, requested: "7:00", quantity: 16.25, min_load: 2, outbound: {north: 15, south: 30}, split: true,
     pump: boom 32, setup: 45, teardown: 30, details: {mix: "030", phone: 555 0100}}
  - {id: wall, requested: "9:00", quantity: 10+, needs: [conveyor], outbound: {north: 20}, manufacture: {north: 10},
     max_gap: 60, pump: boom 32, setup: 45}
  - {id: patio, requested: "14:00", quantity: 4, outbound: {north: 10}, status: will-call, notice: 90}
  - {id: shed, requested: "15:00", quantity: 2, outbound: 10, status: hold}
