# Twelve simulated days, as exports. Some customers are slower than they order, and there is a rush hour.
name: The mill
plant: {id: Mill, capacity: 2, vehicles: [{count: 16, size: 8}]}
defaults: {manufacture: 6, unload: 0, wash: 8, shelf_life: 90, unit_value: 180, max_early: 10,
           max_late: 60, late_penalty: 5, max_gap: 15, gap_penalty: 4, free_time: 30, mix: C30}
on_time_within: 10
mixes:
  C30: {cement: 320, sand: 800, stone: 1050}
orders: orders.csv
