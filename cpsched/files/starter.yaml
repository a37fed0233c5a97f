# yaml-language-server: $schema=cpsched.schema.json
#
# A day for cpsched to plan. Change it to match yours, then run `cpsched solve` on this file.
# Times are clock times (8:30); durations are minutes (25) or hours and minutes (1h30).
name: My first day

plant:
  capacity: 1                 # loads that can be made at once
  vehicles: 5                 # how many, or their names: [T1, T2, T3]
  opens: "6:00"
  closes: "17:00"
  # closed: [["12:00", "12:30"]]
  # Trucks that differ: vehicles: [{count: 4, size: 8}, {id: T9, size: 10, tags: [conveyor]}]

# Drivers' hours and costs, for every truck:
# vehicle_defaults:
#   longest_day: 10h
#   break: {minutes: 30, earliest: "10:30", latest: "13:00"}
#   cost: 120                 # for calling a driver in
#   time_cost: 45/h

# What an order takes where it does not say otherwise.
defaults:
  manufacture: 10             # minutes to make and load one load
  unload: 15                  # minutes at the site
  wash: 5                     # minutes after its return before the vehicle is free
  load_size: 8                # what a vehicle carries, in the unit of `quantity`
  unit_value: 150             # an order is worth this times its quantity
  max_early: 15               # the first load may arrive this much before `requested`,
  max_late: 60                # or this much after it
  early_penalty: 1            # money for each minute early; a share such as 0.1% also works
  late_penalty: 3             # money for each minute late
  max_gap: 15                 # the longest that a pour may wait for its next load
  gap_penalty: 2              # money for each minute of that wait
  shelf_life: 90              # from the start of making a load to the end of unloading it

# `outbound` is the drive to the site. To take the orders from a spreadsheet with these
# columns, replace the list with `orders: {file: orders.xlsx}`, or pass --orders orders.xlsx.
orders:
  - {id: school, label: Gym floor, requested: "7:00", outbound: 25, quantity: 30, required: true}
  - {id: garage, requested: "8:30", outbound: 20, quantity: 6}
  - {id: footings, requested: "8:30", outbound: 35, quantity: 14}
  - {id: driveway, requested: "10:00", outbound: 15, quantity: 7.5, max_late: 120}
