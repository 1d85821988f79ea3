format_version: 3
name: "test"
speed: 60
depots:
  - {id: "D0", x: 17.005720174785743, y: 21.058276638617293, service: 19, earliest: 14, latest: 448}
customers:
  - {id: "A", x: 19.038751395226388, y: 11.62984896547659, delivery: 0, pickup: 2, service: 8, earliest: 46, latest: 356}
  - {id: "B", x: 58.625772894426696, y: 0.9155101097444296, delivery: 0, pickup: 5, service: 6, earliest: 140, latest: 281}
  - {id: "C", x: 23.8854339107586, y: 25.45133735215518, delivery: 0, pickup: 4, service: 18, earliest: 113, latest: 430}
  - {id: "D", x: 2.3879017279961525, y: 62.14019515540796, delivery: 0, pickup: 2, service: 4, earliest: 107, latest: 399}
  - {id: "E", x: 8.746305739973023, y: 56.24570710893993, delivery: 0, pickup: 7, service: 8, earliest: 80, latest: 355}
  - {id: "F", x: 63.261885659955524, y: 37.254168623299904, delivery: 0, pickup: 1, service: 10, earliest: 11, latest: 343}
  - {id: "G", x: 1.080105087305696, y: 7.460331314085541, delivery: 0, pickup: 7, service: 0, earliest: 71, latest: 295}
  - {id: "H", x: 43.107787040894436, y: 66.32796829357919, delivery: 0, pickup: 7, service: 6, earliest: 117, latest: 365}
  - {id: "I", x: 16.783751795499413, y: 18.600503974897933, delivery: 0, pickup: 6, service: 11, earliest: 93, latest: 428}
fleet:
  - {vehicle: "type0", depot: "D0", count: 2, capacity: 13, hour_cost: 37.28392525399567, max_duration: 335.1640383191221, max_trips: 2, end: "open", has: "lift", earliest: 0, latest: 480}
  - {vehicle: "type1", depot: "D0", count: 1, capacity: 14, fixed_cost: 102, max_trips: 2, max_daily_load: 26, end: "open", has: "lift"}
