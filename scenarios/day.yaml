# One plant's morning. There are too few trucks for the peak, so some orders slip and one is lost.
# Try `--objective on-time,value`, or give the plant another truck.
name: A morning at the riverside plant
plant:
  capacity: 1 # loads made at once
  vehicles: 5
  opens: "6:00"
  closes: "16:00"
  closed: [["10:00", "10:20"]] # the bay is washed out
on_time_within: 5
defaults:
  manufacture: 8
  unload: 15
  wash: 10
  load_size: 8
  unit_value: 150
  max_early: 10
  max_late: 45
  early_penalty: 1 # for each minute
  late_penalty: 3
  max_gap: 10
  gap_penalty: 2
  travel_cost: 1
  shelf_life: 90
orders:
  - {id: school slab, requested: 7:00, outbound: 20, quantity: 22}
  - {id: garage, requested: 7:15, outbound: 15, quantity: 6}
  - {id: footings, requested: 7:30, outbound: 30, quantity: 7.5}
  - {id: patio, requested: 7:30, outbound: 35, quantity: 3}
  - {id: kerbs, requested: 8:30, outbound: 10, quantity: 12}
  - {id: basement, requested: 9:00, outbound: 25, quantity: 16}
  - {id: barn floor, requested: 9:30, outbound: 75, quantity: 8}
  - {id: driveway, requested: 10:30, outbound: 20, quantity: 5}
  - {id: stairs, requested: 11:00, outbound: 15, quantity: 2.5}
