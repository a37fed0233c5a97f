# The worked example of García, Lozano, Pérez and Calle, "Planificación conjunta de la fabricación
# y distribución de productos con ventanas temporales en las entregas".
#
# The paper gives one delivery time for each order, which is `unload` here. It gives no penalties;
# 1 for each minute early or late reproduces its result: A, C and D, worth 17, on two vehicles.
name: The paper's example
plant: {capacity: 1, vehicles: 2}
defaults: {outbound: 0, early_penalty: 1, late_penalty: 1}
orders:
  - {id: A, requested: 5, earliest: 4, latest: 6, manufacture: 2, unload: 16, value: 5}
  - {id: B, requested: 6, earliest: 5, latest: 6, manufacture: 2, unload: 4, value: 4}
  - {id: C, requested: 6, earliest: 6, latest: 6, manufacture: 1, unload: 11, value: 8}
  - {id: D, requested: 17, earliest: 17, latest: 18, manufacture: 1, unload: 7, value: 5}
