# A promise comes before money. The one truck would earn more at the showroom, but the repair is
# required. Mark both as required, and `solve` exits with code 3 and names the two.
name: A promise to keep
plant: {capacity: 1, vehicles: 1}
defaults: {manufacture: 10, outbound: 20, unload: 15, max_early: 0, max_late: 20, late_penalty: 2}
orders:
  - {id: bridge repair, requested: 8:00, value: 300, required: true}
  - {id: showroom, requested: 8:10, value: 1200}
  - {id: porch, requested: 9:00, value: 500}
