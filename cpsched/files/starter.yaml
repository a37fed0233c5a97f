# yaml-language-server: $schema=cpsched.schema.json
#
# A ready-mix day for cpsched to plan. Put in your plant, trucks and orders, then run
# `cpsched solve` on this file. The prices suit concrete at about 150 a cubic metre; if yours
# sells for ten times that, multiply every amount of money by ten.
# Times are clock times (8:30); durations are minutes (25) or hours and minutes (1h30).
name: My first day
unit: m3                      # or yd3
on_time_within: 10            # a first load this near its requested time counts as on time

plant:
  capacity: 1                 # loads that can be batched at once
  vehicles: 5                 # how many, or their names: [T1, T2, T3]
  opens: "6:00"
  closes: "17:00"
  # closed: [["12:00", "12:30"]]
  # Trucks that differ: vehicles: [{count: 4, size: 8}, {id: T9, size: 6, tags: [conveyor]}]

# For every truck.
vehicle_defaults:
  time_cost: 45/h             # a driver, from the first load to the last return
  # longest_day: 10h
  # break: {minutes: 30, earliest: "10:30", latest: "13:00"}

# How much one drive, one unloading, and a crew's pace over a whole pour vary. Plans leave margins
# for this, and tickets correct the estimates. `noise: none` plans to the minute.
noise: {drive: 15%, unload: 20%, crew: 35%}
# traffic: {"7:00-9:00": 1.3} # drives in those hours take that many times as long

# What an order takes where it does not say otherwise.
defaults:
  manufacture: 8              # minutes to batch and load one truck
  rate: 30                    # the quantity that a crew places in an hour
  wash: 10                    # minutes after its return before the truck is free
  load_size: 8                # the most in one load
  unit_value: 150             # an order is worth this times its quantity
  shelf_life: 90              # from the start of batching a load to the end of unloading it
  max_early: 15               # the first load may arrive this much before `requested`,
  max_late: 60                # or this much after it
  early_penalty: 2            # for each minute early
  late_penalty: 5             # for each minute late: a crew that stands idle, at 300 an hour
  gap_penalty: 5              # the same crew, for each minute that it waits between loads
  max_gap: 20                 # the longest such wait. One that turns out longer risks a cold joint,
  # breach_cost: 240          # and costs this; by default, a fifth of a full load's value

# `outbound` is the drive to the site. To take the orders from a spreadsheet with these
# columns, replace the list with `orders: {file: orders.xlsx}`, or pass --orders orders.xlsx.
orders:
  - {id: school, label: Gym floor, requested: "7:00", outbound: 25, quantity: 30, required: true}
  - {id: garage, requested: "8:30", outbound: 20, quantity: 6}
  - {id: footings, requested: "8:30", outbound: 35, quantity: 14, rate: 24}
  - {id: driveway, requested: "10:00", outbound: 15, quantity: 7.5, rate: 15, max_late: 120}
