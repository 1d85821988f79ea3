format_version: 2
name: "stops"
speed: 35
alpha: 0.85
day_effect: 0.1
spread: "own"
depots:
  - {id: "north", name: "North yard", lat: 52.4, lon: 9.73, service: 10, earliest: "06:00", latest: "18:00"}
  - {id: "south", name: "South yard", lat: 52.33, lon: 9.75, service: 0, earliest: "06:00", latest: "18:00"}
customers:
  - {id: "007", name: "Mill", lat: 52.38, lon: 9.7, delivery: 300, pickup_mean: 200, pickup_sd: 50, service: 12, delivery_volume: 2, pickup_volume: 0, earliest: "08:00", latest: "12:00", details: {"phone": "0511 1"}}
  - {id: "a2", name: "Bakery", lat: 52.36, lon: 9.78, delivery: 450, pickup_mean: 320, pickup_sd: 90, service: 8, delivery_volume: 1.5, pickup_volume: 0, earliest: "09:00", latest: "11:00", details: {"phone": "0511 2"}}
  - {id: "a3", name: "Inn", lat: 52.41, lon: 9.8, delivery: 220, pickup_mean: 400, pickup_sd: 100, service: 15, delivery_volume: 3, pickup_volume: 0}
  - {id: "a4", name: "Kiosk", lat: 52.31, lon: 9.69, delivery: 120, pickup_mean: 90, pickup_sd: 20, service: 5, skip_cost: 40, delivery_volume: 0.5, pickup_volume: 0, earliest: "13:00", latest: "16:00"}
  - {id: "a5", name: "Farm", lat: 52.55, lon: 10.2, delivery: 50, pickup_mean: 10, pickup_sd: 5, service: 5, skip_cost: 3, delivery_volume: 0.5, pickup_volume: 0}
  - {id: "a6", name: "Hall", lat: 52.34, lon: 9.82, delivery: 600, pickup_mean: 510, pickup_sd: 150, service: 20, delivery_volume: 4, pickup_volume: 0, earliest: "07:00", latest: "15:00"}
fleet:
  - {vehicle: "van", depot: "north", count: 2, capacity: 900, capacity_volume: 6, fixed_cost: 20, distance_cost: 0.5, hour_cost: 18, max_duration: 420, max_stops: 3, earliest: "07:00", latest: "17:00"}
  - {vehicle: "lorry", depot: "south", count: 1, capacity: 1600, capacity_volume: 12, fixed_cost: 45, distance_cost: 0.9, hour_cost: 22, max_duration: 480}
