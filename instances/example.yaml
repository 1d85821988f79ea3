format_version: 1
name: "example"
capacity: 74
depots:
  - {id: "D1", x: 20.14, y: 33.74, vehicles: 4}
  - {id: "D2", x: 49.43, y: 77.96, vehicles: 4}
  - {id: "D3", x: 87.22, y: 66.65, vehicles: 4}
customers:
  - {id: "1", x: 8.56, y: 23.68, delivery: 1, pickup_mean: 5.9, observed_pickup: 10}
  - {id: "2", x: 80.13, y: 58.22, delivery: 5, pickup_mean: 7.6, observed_pickup: 8}
  - {id: "3", x: 9.41, y: 43.31, delivery: 15, pickup_mean: 13.8, observed_pickup: 10}
  - {id: "4", x: 47.91, y: 15.97, delivery: 11, pickup_mean: 11.4, observed_pickup: 14}
  - {id: "5", x: 73.46, y: 11.37, delivery: 19, pickup_mean: 6, observed_pickup: 10}
  - {id: "6", x: 39.12, y: 51.67, delivery: 15, pickup_mean: 9.8, observed_pickup: 6}
  - {id: "7", x: 43.06, y: 58.68, delivery: 17, pickup_mean: 10.3, observed_pickup: 10}
  - {id: "8", x: 73.78, y: 95.63, delivery: 2, pickup_mean: 6.8, observed_pickup: 7}
  - {id: "9", x: 28.42, y: 64.85, delivery: 6, pickup_mean: 13.1, observed_pickup: 14}
  - {id: "10", x: 69.62, y: 29.27, delivery: 14, pickup_mean: 6.3, observed_pickup: 6}
  - {id: "11", x: 0.15, y: 97.35, delivery: 13, pickup_mean: 9.3, observed_pickup: 8}
  - {id: "12", x: 29.84, y: 31.4, delivery: 8, pickup_mean: 10.7, observed_pickup: 16}
  - {id: "13", x: 89.17, y: 58.52, delivery: 4, pickup_mean: 9.7, observed_pickup: 14}
  - {id: "14", x: 47.13, y: 77.33, delivery: 12, pickup_mean: 11.5, observed_pickup: 10}
  - {id: "15", x: 3.03, y: 70.7, delivery: 2, pickup_mean: 13.1, observed_pickup: 14}
  - {id: "16", x: 37.42, y: 9.09, delivery: 14, pickup_mean: 15.5, observed_pickup: 17}
  - {id: "17", x: 66.05, y: 93.15, delivery: 17, pickup_mean: 8.1, observed_pickup: 5}
  - {id: "18", x: 20.72, y: 63.01, delivery: 14, pickup_mean: 12.1, observed_pickup: 12}
  - {id: "19", x: 29.82, y: 74.18, delivery: 2, pickup_mean: 12.7, observed_pickup: 14}
  - {id: "20", x: 72.22, y: 21.87, delivery: 11, pickup_mean: 8.2, observed_pickup: 6}
  - {id: "21", x: 82.99, y: 65.77, delivery: 7, pickup_mean: 5, observed_pickup: 7}
  - {id: "22", x: 68.28, y: 82.01, delivery: 12, pickup_mean: 15.7, observed_pickup: 16}
  - {id: "23", x: 42.86, y: 75.87, delivery: 14, pickup_mean: 8.3, observed_pickup: 6}
  - {id: "24", x: 87.85, y: 10.23, delivery: 4, pickup_mean: 8.5, observed_pickup: 8}
  - {id: "25", x: 84.98, y: 39.39, delivery: 1, pickup_mean: 14.8, observed_pickup: 13}
  - {id: "26", x: 47.97, y: 14.63, delivery: 10, pickup_mean: 11.4, observed_pickup: 11}
  - {id: "27", x: 69.84, y: 29.2, delivery: 13, pickup_mean: 10.2, observed_pickup: 10}
  - {id: "28", x: 87.11, y: 27.54, delivery: 3, pickup_mean: 13.5, observed_pickup: 13}
  - {id: "29", x: 56.18, y: 39.97, delivery: 19, pickup_mean: 5.3, observed_pickup: 2}
  - {id: "30", x: 61.29, y: 19.66, delivery: 10, pickup_mean: 12.8, observed_pickup: 11}
  - {id: "31", x: 18.03, y: 74.69, delivery: 20, pickup_mean: 9.1, observed_pickup: 13}
  - {id: "32", x: 75.22, y: 56.7, delivery: 11, pickup_mean: 6, observed_pickup: 7}
  - {id: "33", x: 92.11, y: 20.58, delivery: 15, pickup_mean: 12.3, observed_pickup: 21}
  - {id: "34", x: 85.09, y: 16.9, delivery: 16, pickup_mean: 15.2, observed_pickup: 10}
  - {id: "35", x: 96.44, y: 62.37, delivery: 10, pickup_mean: 7.3, observed_pickup: 8}
  - {id: "36", x: 60.69, y: 97.06, delivery: 8, pickup_mean: 11.9, observed_pickup: 15}
  - {id: "37", x: 78.7, y: 78.99, delivery: 14, pickup_mean: 8.3, observed_pickup: 10}
  - {id: "38", x: 5.41, y: 36.93, delivery: 1, pickup_mean: 13.2, observed_pickup: 10}
  - {id: "39", x: 8.49, y: 19.35, delivery: 13, pickup_mean: 12.9, observed_pickup: 15}
  - {id: "40", x: 21.39, y: 85.86, delivery: 11, pickup_mean: 7.4, observed_pickup: 11}
