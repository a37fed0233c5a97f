# Drivers on an early and a late shift, each owed a break, and one pump that two pours need. The
# pump takes 30 minutes to pack up and 45 to set up, so the deck must wait for the slab.
name: Shifts and a pump
plant:
  capacity: 1
  vehicles:
    - {id: early 1, starts: "6:00", ends: "13:00"}
    - {id: early 2, starts: "6:00", ends: "13:00"}
    - {id: early 3, starts: "6:00", ends: "13:00"}
    - {id: late, starts: "9:00", ends: "17:00"}
vehicle_defaults: {size: 8, cost: 100, time_cost: 45/h,
                   break: {minutes: 30, earliest: "10:30", latest: "12:30"}}
pumps: {boom: 1}
defaults: {manufacture: 8, rate: 30, unit_value: 150, max_gap: 15, max_late: 60, late_penalty: 3,
           setup: 45, teardown: 30}
orders:
  - {id: slab, requested: "7:00", quantity: 40, outbound: 15, pump: boom}
  - {id: deck, requested: "9:15", quantity: 24, outbound: 20, pump: boom}
  - {id: posts, requested: "11:30", quantity: 4, outbound: 10}
  - {id: drive, requested: "14:30", quantity: 7, outbound: 25}
