format_version: 3
name: "test"
speed: 60
depots:
  - {id: "D0", x: 58.33260561706099, y: 15.997261526595842, service: 18}
customers:
  - {id: "A", x: 43.536517803766664, y: 24.718583053926533, delivery: 4, pickup: 7, service: 7}
  - {id: "B", x: 45.81179521717427, y: 29.824575132382293, delivery: 0, pickup: 7, service: 7}
  - {id: "C", x: 56.72932365073299, y: 48.37517203955948, delivery: 6, pickup: 5, service: 17}
  - {id: "D", x: 45.03042263009376, y: 41.194951573134844, delivery: 5, pickup: 4, service: 8}
  - {id: "E", x: 9.92839003087658, y: 57.58175870476265, delivery: 4, pickup: 4, service: 19}
  - {id: "F", x: 22.712943820157932, y: 30.841234212479836, delivery: 4, pickup: 6, service: 12}
  - {id: "G", x: 41.50619329795158, y: 48.257155244124334, delivery: 7, pickup: 2, service: 9}
  - {id: "H", x: 56.33713580516474, y: 54.31601738237589, delivery: 6, pickup: 1, service: 3}
  - {id: "I", x: 16.90687592091969, y: 31.971801866392916, delivery: 0, pickup: 0, service: 17}
fleet:
  - {vehicle: "type0", depot: "D0", count: 2, capacity: 18, fixed_cost: 109, max_duration: 360.85160601638466, max_trips: 2, break: 30, break_earliest: 110, break_latest: 150, speed: 50.63981337028027, has: "lift"}
  - {vehicle: "type1", depot: "D0", count: 2, capacity: 12, fixed_cost: 113, break: 30, break_earliest: 110, break_latest: 150, speed: 79.5366841862581, has: "lift"}
