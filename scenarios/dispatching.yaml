# A morning to ask questions about: docs/dispatching.md takes it through explain, quote and replan.
name: Thursday at the quarry plant
plant: {capacity: 1, vehicles: 3, opens: "6:00", closes: "16:00"}
defaults:
  manufacture: 10
  unload: 15
  load_size: 8
  unit_value: 150
  max_early: 10
  max_late: 40
  early_penalty: 1
  late_penalty: 3
  max_gap: 10
  gap_penalty: 2
orders:
  - {id: garage, requested: 7:00, outbound: 20, quantity: 7, late_penalty: 4}
  - {id: footings, requested: 7:10, outbound: 30, quantity: 8}
  - {id: steps, requested: 7:15, outbound: 25, quantity: 5, late_penalty: 2}
  - {id: patio, requested: 7:20, outbound: 30, quantity: 3, max_late: 20}
  - {id: slab, requested: 9:00, outbound: 20, quantity: 30, spacing: 25}
  - {id: driveway, requested: 11:30, outbound: 15, quantity: 6}
  - {id: kerbs, requested: 12:30, outbound: 20, quantity: 4}
