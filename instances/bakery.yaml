# A made-up bakery that delivers crates of bread and takes empty ones back.
format_version: 2
name: bakery
speed: 35
alpha: 0.9
depots:
  - {id: East, name: East bakery, lat: 52.385, lon: 9.83, earliest: "05:00", latest: "14:00", service: 10}
  - {id: West, name: West bakery, lat: 52.36, lon: 9.63, earliest: "05:00", latest: "14:00", service: 10}
fleet:
  - {vehicle: van, depot: East, count: 3, capacity: 45, fixed_cost: 25, distance_cost: 0.3, hour_cost: 22, max_duration: 360}
  - {vehicle: van, depot: West, count: 3, capacity: 45, fixed_cost: 25, distance_cost: 0.3, hour_cost: 22, max_duration: 360}
  - {vehicle: lorry, depot: East, count: 2, capacity: 110, fixed_cost: 60, distance_cost: 0.6, hour_cost: 26, max_duration: 420}
customers:
  - {id: B01, name: Hotel 1, lat: 52.3864, lon: 9.6998, delivery: 10, pickup_mean: 7.6, service: 8, window: "05:30-07:00"}
  - {id: B02, name: Shop 2, lat: 52.3155, lon: 9.7366, delivery: 6, pickup_mean: 7.0, service: 8, window: "06:00-08:00"}
  - {id: B03, name: Shop 3, lat: 52.3359, lon: 9.7839, delivery: 12, pickup_mean: 9.5, service: 8, window: "06:00-08:00"}
  - {id: B04, name: Canteen 4, lat: 52.3188, lon: 9.7268, delivery: 6, pickup_mean: 5.9, service: 8, window: "09:00-11:00"}
  - {id: B05, name: Canteen 5, lat: 52.3448, lon: 9.5209, delivery: 14, pickup_mean: 18.1, service: 8, window: "09:00-11:00"}
  - {id: B06, name: Café 6, lat: 52.3571, lon: 9.5906, delivery: 5, pickup_mean: 3.2, service: 8, window: "07:00-09:30"}
  - {id: B07, name: Café 7, lat: 52.3597, lon: 9.4532, delivery: 3, pickup_mean: 3.7, service: 8, window: "07:00-09:30"}
  - {id: B08, name: Hotel 8, lat: 52.3762, lon: 9.5617, delivery: 10, pickup_mean: 7.7, service: 8, window: "05:30-07:00"}
  - {id: B09, name: Hotel 9, lat: 52.3162, lon: 9.6410, delivery: 3, pickup_mean: 2.2, service: 8, window: "05:30-07:00"}
  - {id: B10, name: Canteen 10, lat: 52.3682, lon: 9.8273, delivery: 7, pickup_mean: 5.0, service: 8, window: "09:00-11:00"}
  - {id: B11, name: Canteen 11, lat: 52.3761, lon: 9.7370, delivery: 6, pickup_mean: 7.2, service: 8, window: "09:00-11:00"}
  - {id: B12, name: Canteen 12, lat: 52.4447, lon: 9.5598, delivery: 10, pickup_mean: 9.8, service: 8, window: "09:00-11:00"}
  - {id: B13, name: Canteen 13, lat: 52.3347, lon: 9.9500, delivery: 9, pickup_mean: 9.2, service: 8, window: "09:00-11:00"}
  - {id: B14, name: Shop 14, lat: 52.3741, lon: 9.7934, delivery: 3, pickup_mean: 2.1, service: 8, window: "06:00-08:00"}
  - {id: B15, name: Café 15, lat: 52.3663, lon: 9.8034, delivery: 12, pickup_mean: 12.2, service: 8, window: "07:00-09:30"}
  - {id: B16, name: Café 16, lat: 52.3812, lon: 9.6790, delivery: 10, pickup_mean: 7.1, service: 8, window: "07:00-09:30"}
  - {id: B17, name: Canteen 17, lat: 52.3381, lon: 9.7084, delivery: 8, pickup_mean: 5.3, service: 8, window: "09:00-11:00"}
  - {id: B18, name: Café 18, lat: 52.2972, lon: 9.6426, delivery: 14, pickup_mean: 11.3, service: 8, window: "07:00-09:30"}
  - {id: B19, name: Café 19, lat: 52.3445, lon: 9.7193, delivery: 13, pickup_mean: 15.5, service: 8, window: "07:00-09:30"}
  - {id: B20, name: Café 20, lat: 52.3520, lon: 9.6895, delivery: 14, pickup_mean: 9.8, service: 8, window: "07:00-09:30"}
  - {id: B21, name: Canteen 21, lat: 52.3465, lon: 9.6966, delivery: 5, pickup_mean: 3.6, service: 8, window: "09:00-11:00"}
  - {id: B22, name: Café 22, lat: 52.3591, lon: 9.6075, delivery: 13, pickup_mean: 11.2, service: 8, window: "07:00-09:30"}
  - {id: B23, name: Hotel 23, lat: 52.4341, lon: 9.8018, delivery: 7, pickup_mean: 8.5, service: 8, window: "05:30-07:00"}
  - {id: B24, name: Canteen 24, lat: 52.3513, lon: 9.8457, delivery: 8, pickup_mean: 9.0, service: 8, window: "09:00-11:00"}
  - {id: B25, name: Shop 25, lat: 52.2990, lon: 9.7681, delivery: 3, pickup_mean: 2.1, service: 8, window: "06:00-08:00"}
  - {id: B26, name: Café 26, lat: 52.3533, lon: 9.6310, delivery: 14, pickup_mean: 13.5, service: 8, window: "07:00-09:30"}
  - {id: B27, name: Café 27, lat: 52.3243, lon: 9.6614, delivery: 13, pickup_mean: 14.0, service: 8, window: "07:00-09:30"}
  - {id: B28, name: Hotel 28, lat: 52.3603, lon: 9.7073, delivery: 7, pickup_mean: 8.7, service: 8, window: "05:30-07:00"}
  - {id: B29, name: Hotel 29, lat: 52.3131, lon: 9.7213, delivery: 4, pickup_mean: 4.5, service: 8, window: "05:30-07:00"}
  - {id: B30, name: Canteen 30, lat: 52.3843, lon: 9.6356, delivery: 12, pickup_mean: 14.0, service: 8, window: "09:00-11:00"}
  - {id: B31, name: Hotel 31, lat: 52.3749, lon: 9.6650, delivery: 3, pickup_mean: 2.9, service: 8, window: "05:30-07:00"}
  - {id: B32, name: Shop 32, lat: 52.3078, lon: 9.7699, delivery: 11, pickup_mean: 9.4, service: 8, window: "06:00-08:00"}
  - {id: B33, name: Shop 33, lat: 52.2740, lon: 9.8132, delivery: 5, pickup_mean: 5.0, service: 8, window: "06:00-08:00"}
  - {id: B34, name: Hotel 34, lat: 52.3772, lon: 9.5609, delivery: 7, pickup_mean: 6.4, service: 8, window: "05:30-07:00"}
  - {id: B35, name: Shop 35, lat: 52.3664, lon: 9.6999, delivery: 14, pickup_mean: 17.2, service: 8, window: "06:00-08:00"}
  - {id: B36, name: Hotel 36, lat: 52.4304, lon: 9.6703, delivery: 11, pickup_mean: 13.4, service: 8, window: "05:30-07:00"}
  - {id: B37, name: Café 37, lat: 52.3356, lon: 9.5895, delivery: 7, pickup_mean: 6.3, service: 8, window: "07:00-09:30"}
  - {id: B38, name: Shop 38, lat: 52.4231, lon: 9.7315, delivery: 9, pickup_mean: 10.5, service: 8, window: "06:00-08:00"}
  - {id: B39, name: Canteen 39, lat: 52.3392, lon: 9.7309, delivery: 11, pickup_mean: 9.2, service: 8, window: "09:00-11:00"}
  - {id: B40, name: Canteen 40, lat: 52.2942, lon: 9.6412, delivery: 7, pickup_mean: 5.2, service: 8, window: "09:00-11:00"}
