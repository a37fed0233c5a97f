name: Tuesday at the north plant
plant: {capacity: 1, vehicles: 3, opens: "6:00"}
defaults: {manufacture: 10, unload: 15, max_early: 10, max_late: 30, late_penalty: 3}
orders:
  - {id: slab, requested: 7:00, outbound: 25, quantity: 20, load_size: 8, unit_value: 150}
  - {id: garage, requested: 8:00, outbound: 20, value: 900}
  - {id: patio, requested: 7:30, outbound: 30, value: 400}
