format_version: 1
name: small
capacity: 20
max_duration: 300
return_rule: nearest
alpha: 0.9
dispersion: 2.5
depots:
  - {id: NO, name: Süd, x: 0, y: 0, vehicles: 2}
customers:
  - {id: 007, x: 3, y: 4.5, delivery: 6, pickup_mean: 2.5, service: 1, observed_pickup: 4}
  - id: 1e3
    x: -7
    y: 1
    delivery: 9
    pickup_mean: 4
    observed_pickup: 0
distances:
  ids: [NO, 007, 1e3]
  rows:
    - [0, 5.5, 7]
    - [6, 0, 11]
    - [8, 12, 0]
