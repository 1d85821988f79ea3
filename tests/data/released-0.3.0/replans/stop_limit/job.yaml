format_version: 2
name: "test"
depots:
  - {id: "D0", x: 52.20870022114477, y: 64.11709239650281, earliest: 0, latest: 440}
  - {id: "D1", x: 93.91070534240087, y: 58.20158006470459, earliest: 0, latest: 521}
  - {id: "D2", x: 26.78333902915885, y: 92.97746953080669, earliest: 0, latest: 422}
customers:
  - {id: "A", x: 43.049627772941314, y: 78.89467175443295, delivery: 8, pickup: 2, service: 4, earliest: 87, latest: 170}
  - {id: "B", x: 98.41529999311214, y: 36.97257926524288, delivery: 7, pickup: 3, service: 0, earliest: 29, latest: 182}
  - {id: "C", x: 96.89328693162349, y: 92.90263877654195, delivery: 4, pickup: 5, service: 4, earliest: 12, latest: 185}
  - {id: "D", x: 17.769258576198112, y: 60.88516168445476, delivery: 7.5, pickup: 6.5, service: 4, earliest: 147, latest: 324}
  - {id: "E", x: 70.48647455647425, y: 94.28036791291672, delivery: 8, pickup: 4.5, service: 6, earliest: 8, latest: 114}
  - {id: "F", x: 66.56574169657534, y: 13.339575545169314, delivery: 8, pickup: 1, service: 1, earliest: 146, latest: 287}
  - {id: "G", x: 49.786759878537445, y: 49.36198339561149, delivery: 0.5, pickup: 5.5, service: 4, earliest: 90, latest: 241}
  - {id: "H", x: 50.022618934874586, y: 95.85822861092473, delivery: 3.5, pickup: 7, service: 3, earliest: 103, latest: 268}
  - {id: "I", x: 34.99373998222548, y: 22.377114677821595, delivery: 5, pickup: 1.5, service: 2, earliest: 150, latest: 251}
fleet:
  - {vehicle: "type0", depot: "D0", count: 1, capacity: 20, hour_cost: 40.606620585104714, max_duration: 307.5566341229549, max_stops: 3}
  - {vehicle: "type0", depot: "D1", count: 2, capacity: 20, hour_cost: 40.606620585104714, max_duration: 307.5566341229549, max_stops: 3}
