format_version: 1
name: "stops"
capacity: 30
max_duration: 300
speed: 50
alpha: 0.8
dispersion: 1.5
depots:
  - {id: "W1", name: "North works", lat: 52.36, lon: 9.72, vehicles: 2}
  - {id: "W2", name: "Süd", lat: 52.16, lon: 10.22, vehicles: 1}
customers:
  - {id: "007", name: "Café, rear door", lat: 52.3, lon: 9.8, delivery: 9, pickup_mean: 7.5, service: 15, observed_pickup: 12}
  - {id: "=1+1", lat: 52.2, lon: 10.1, delivery: 12, pickup_mean: 9, service: 10, observed_pickup: 14}
  - {id: "北京1", name: "北京", lat: 52.41, lon: 9.55, delivery: 7.25, pickup_mean: 11, service: 5, observed_pickup: 9}
  - {id: "NA", name: "Joinery", lat: 52.1, lon: 10.3, delivery: 14, pickup_mean: 6, service: 20, observed_pickup: 11}
  - {id: "C5", name: "Glazier", lat: 52.25, lon: 9.95, delivery: 6, pickup_mean: 8, service: 10, observed_pickup: 13}
