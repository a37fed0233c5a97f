# Two plants share the orders. Driving costs money, so each order goes to the nearer plant until
# that plant runs out of trucks. A plant that `outbound` leaves out may not serve the order.
name: North and south
plants:
  - {id: north, capacity: 1, vehicles: 2}
  - {id: south, capacity: 1, vehicles: [S1, S2, S3]}
defaults:
  manufacture: 10
  unload: 15
  load_size: 8
  unit_value: 150
  max_early: 5
  max_late: 20
  early_penalty: 1
  late_penalty: 4
  max_gap: 10
  gap_penalty: 2
  travel_cost: 1.5
  shelf_life: 75
orders:
  - {id: clinic, requested: 8:00, quantity: 15, outbound: {north: 10, south: 40}}
  - {id: bus stop, requested: 8:10, quantity: 5, outbound: {north: 20, south: 30}}
  - {id: warehouse, requested: 8:30, quantity: 16, outbound: {south: 15}}
  - {id: hill farm, requested: 9:40, quantity: 7, outbound: {north: 35, south: 60}}
