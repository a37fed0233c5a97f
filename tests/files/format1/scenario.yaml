# Frozen: every later version must read this file, and the plans beside it, as this one does.
format: 1
name: Every field
date: 2026-03-10
timezone: Europe/Madrid
plants:
  - {id: North, capacity: 1, vehicles: [T1, T2, T3], opens: "6:00", closes: "18:00", closed: [["12:00", "12:30"]]}
  - {id: South, capacity: 2, vehicles: 2, opens: 360, closed: [[600, 630]]}
vehicle_during_manufacture: true
on_time_within: 5
defaults: {manufacture: 10, unload: 15, max_early: 10, max_late: 45, late_penalty: 3}
orders:
  - {id: 007, label: Café terrace, requested: 8:30, outbound: 20, value: 900.10, early_penalty: 1.5%}
  - id: slab
    requested: 7:00 am
    outbound: {North: 25}
    return: {North: 20}
    wash: 5 min
    quantity: 20
    load_size: 8
    unit_value: 150
    spacing: 0:20
    max_gap: 10
    gap_penalty: 2
    shelf_life: 1h30
    finish_by: 2026-03-10 10:00
    required: true
  - id: wall
    requested: 660
    earliest: 10:30
    latest: 12:00
    release: 9:00
    outbound: {North: 30, South: 10}
    loads: 2
    value: 1000
    travel_cost: 0.5
    late_penalty: [{after: 10, rate: 2}, {after: 30, rate: 1%}]
    pin: {time: 11:20, plant: South}
  - {id: NO, requested: 14:00, outbound: 50, value: 400, shelf_life: 60}
