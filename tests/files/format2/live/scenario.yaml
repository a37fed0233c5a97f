plants:
  - {id: North, capacity: 1, vehicles: [N1, N2, N3], travel: {South: 20}}
  - {id: South, capacity: 1, vehicles: [S1, S2]}
defaults: {manufacture: 10, unload: 20, load_size: 8, unit_value: 200, max_late: 60,
           late_penalty: 3, max_gap: 15, gap_penalty: 2, travel_cost: 1, shelf_life: 90}
orders:
  - {id: slab, requested: "7:00", quantity: 36, outbound: {North: 15, South: 25}}
  - {id: wall, requested: "7:00", quantity: 6, outbound: {South: 10}}
  - {id: footings, requested: "8:30", quantity: 16, outbound: {North: 30, South: 15}}
  - {id: patio, requested: "10:30", quantity: 5, status: will-call, outbound: {North: 15}}
