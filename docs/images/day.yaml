# The made-up day in day.png. To draw it again:
#   cpsched solve day.yaml --output day.html
#   chromium --headless --hide-scrollbars --window-size=1280,1120 --screenshot=day.png day.html
name: A made-up Tuesday
plants:
  - id: North
    capacity: 1
    opens: "6:00"
    travel: {South: 20}
    vehicles: [{id: N1, size: 10}, {id: N2, size: 10}, {id: N3, size: 8}, {id: N4, size: 8}]
  - {id: South, capacity: 1, opens: "6:00", vehicles: [{id: S1, size: 8}, {id: S2, size: 8}, {id: S3, size: 6}]}
vehicle_defaults: {roams: true, cost: 120, time_cost: 45/h, break: {minutes: 30, earliest: "10:30", latest: "13:00"}}
pumps: {boom: 1}
on_time_within: 10
defaults: {manufacture: 8, unload: 15, wash: 10, unit_value: 150, max_early: 10,
  max_late: 45, early_penalty: 1, late_penalty: 3, max_gap: 15, gap_penalty: 2, travel_cost: 1}
orders:
  - {id: school, label: slab, requested: "7:00", quantity: 46, spacing: 20, outbound: {North: 22}, pump: boom, setup: 40, teardown: 30}
  - {id: bridge, label: pier, requested: "7:15", quantity: 30, spacing: 25, outbound: {South: 18}}
  - {id: garage, requested: "8:00", quantity: 6, outbound: {North: 15, South: 30}}
  - {id: farm, label: yard, requested: "8:15", quantity: 12, outbound: {North: 45, South: 40}}
  - {id: kerbs, requested: "8:30", quantity: 4, outbound: {North: 30, South: 25}}
  - {id: clinic, label: footings, requested: "9:30", quantity: 22, spacing: 20, outbound: {North: 28, South: 35}}
  - {id: patio, requested: "9:45", quantity: 5, outbound: {North: 35, South: 12}}
  - {id: depot, label: ramp, requested: "10:30", quantity: 15, outbound: {North: 40, South: 24}}
  - {id: pool, requested: "11:00", quantity: 14, spacing: 25, outbound: {North: 18, South: 42}}
  - {id: steps, requested: "11:45", quantity: 3, outbound: {North: 26, South: 20}}
  - {id: tower, label: level 3, requested: "12:30", quantity: 54, spacing: 18, outbound: {North: 25}, pump: boom, setup: 40, teardown: 30}
  - {id: barn, label: floor, requested: "13:00", quantity: 24, spacing: 25, outbound: {North: 50, South: 32}}
  - {id: drive, requested: "14:45", quantity: 7, outbound: {North: 20, South: 16}}
  - {id: shed, requested: "15:00", quantity: 5, outbound: {North: 14, South: 38}, status: will-call}
