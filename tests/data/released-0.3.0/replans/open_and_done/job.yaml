format_version: 3
name: "test"
speed: 60
metric: "manhattan"
depots:
  - {id: "D0", x: 21.469908778046726, y: 61.47028771528764, service: 0, earliest: 31, latest: 528}
customers:
  - {id: "A", x: 59.83525543503067, y: 21.127204221641605, delivery: 4, pickup: 2, service: 13, release: 60, window: "109-134, 204-242"}
  - {id: "B", x: 24.921044844014656, y: 40.679812102773155, delivery: 2, pickup: 6, service: 16, release: 140, earliest: 38, latest: 351}
  - {id: "C", x: 69.94266301058384, y: 62.898660345759765, delivery: 5, pickup: 1, service: 9, release: 0, earliest: 39, latest: 183}
  - {id: "D", x: 43.763607988778304, y: 12.575479706294301, delivery: 4, pickup: 0, service: 7, release: 60, earliest: 99, latest: 283}
  - {id: "E", x: 44.83158440733808, y: 39.736200073475715, delivery: 3, pickup: 3, service: 11, release: 0, earliest: 94, latest: 237}
  - {id: "F", x: 59.22874113410866, y: 25.386867814480716, delivery: 5, pickup: 0, service: 7, release: 0, window: "23-48, 118-262"}
  - {id: "G", x: 25.92120433122901, y: 57.38680009091547, delivery: 6, pickup: 6, service: 14, release: 140, earliest: 137, latest: 475}
  - {id: "H", x: 48.05974647456204, y: 2.8761771322488427, delivery: 1, pickup: 7, service: 12, release: 60, earliest: 121, latest: 320}
  - {id: "I", x: 22.263263017433697, y: 8.54800825574539, delivery: 5, pickup: 4, service: 1, release: 0, window: "22-47, 117-284"}
fleet:
  - {vehicle: "type0", depot: "D0", count: 1, capacity: 12, fixed_cost: 94, has: "lift"}
  - {vehicle: "type1", depot: "D0", count: 2, capacity: 18, fixed_cost: 45, max_stops: 3, speed: 89.29457002586736, end: "open"}
