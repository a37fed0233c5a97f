# Trucks of three sizes, from a roster, that may load at either plant. Travel times come from a
# table of zones. The cellar needs the one truck with a conveyor, and the mews a short truck.
name: Mixed fleet
plants:
  - {id: North, capacity: 1, travel: {South: 25}}
  - {id: South, capacity: 1}
vehicles: {file: roster.csv}
travel: {zones: zones.csv}
defaults: {manufacture: 8, unload: 5, rate: 40, unit_value: 150, min_load: 2, max_gap: 10,
           max_late: 30, late_penalty: 3, travel_cost: 1}
orders:
  - {id: slab, requested: "7:00", quantity: 34, zone: Centre, split: true}
  - {id: cellar, requested: "9:30", quantity: 7, zone: Docks, needs: [conveyor]}
  - {id: mews, requested: "9:00", quantity: 3.5, zone: Old town, needs: [short]}
  - {id: barn, requested: "10:30", quantity: 18, zone: Hills}
