# A big pour. The raft's twelve loads must arrive 12 to 22 minutes apart, or the surface sets.
# A round trip takes 70 minutes, so the full pace takes all six trucks: serving anything else
# opens a gap, and each minute of gap costs 5.
name: A raft foundation
plant: {capacity: 1, vehicles: 6, opens: "5:30"}
defaults: {manufacture: 8, unload: 12, wash: 10, load_size: 8, unit_value: 140, late_penalty: 2}
orders:
  - id: raft
    requested: 6:30
    max_late: 15
    outbound: 20
    quantity: 92
    spacing: 12
    max_gap: 10
    gap_penalty: 5
    finish_by: 9:30
  - {id: lintels, requested: 7:30, max_late: 30, outbound: 10, quantity: 4}
  - {id: path, requested: 8:45, max_late: 60, outbound: 25, quantity: 6}
