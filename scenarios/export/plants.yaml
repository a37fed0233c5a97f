# A month's export, planned as it is. It has coordinates instead of travel times, and statuses,
# mixes and pour rates. The orders and the places are made up.
#   cpsched solve scenarios/export/plants.yaml                    plans the day under `where`
#   cpsched solve scenarios/export/plants.yaml --date 2026-04-21  plans another
name: April
plants:
  - {id: Riverside, capacity: 1, vehicles: 5, opens: "6:00", lat: 52.215, lon: -0.955}
  - {id: Quarry, capacity: 1, vehicles: 4, opens: "6:00", lat: 52.268, lon: -0.815}
travel: {speed: 45, extra: 3}
defaults: {manufacture: 8, unload: 5, wash: 8, load_size: 8, max_gap: 10, shelf_life: 90,
           max_late: 60, late_penalty: 3, travel_cost: 1}
orders:
  file: april.csv
  columns: {label: Job}
  where: {date: 2026-04-10}
  keep: [Mix, Address]
