format_version: 2
name: "test"
depots:
  - {id: "D0", x: 28.82322663571366, y: 14.655955097277928}
  - {id: "D1", x: 77.2160590952181, y: 45.361938131670044}
  - {id: "D2", x: 28.787960061680796, y: 21.162282004655076}
customers:
  - {id: "A", x: 93.96418119783945, y: 92.67486927535602, delivery: 1, pickup: 8, service: 4}
  - {id: "B", x: 71.55717419428656, y: 1.9462110803344146, delivery: 6.5, pickup: 7, service: 4}
  - {id: "C", x: 79.73993000554287, y: 90.07551884531136, delivery: 2, pickup: 0, service: 9}
  - {id: "D", x: 52.38628197795624, y: 19.716268890848355, delivery: 5.5, pickup: 1, service: 5}
  - {id: "E", x: 18.07932306473766, y: 84.53951391255188, delivery: 3, pickup: 0.5, service: 6}
  - {id: "F", x: 8.72410933144666, y: 54.62064290634059, delivery: 0.5, pickup: 2.5, service: 8}
  - {id: "G", x: 20.342388329822427, y: 30.12803379026794, delivery: 8, pickup: 3, service: 5}
  - {id: "H", x: 97.71544765304353, y: 27.662511355431086, delivery: 4.5, pickup: 5.5, service: 5}
  - {id: "I", x: 68.35101225213222, y: 76.738516830775, delivery: 1, pickup: 6, service: 1}
fleet:
  - {vehicle: "type0", depot: "D0", count: 1, capacity: 23, fixed_cost: 28, distance_cost: 0.5697367352823987, max_stops: 3, earliest: 30}
  - {vehicle: "type0", depot: "D2", count: 1, capacity: 23, fixed_cost: 28, distance_cost: 0.5697367352823987, max_stops: 3, earliest: 30}
  - {vehicle: "type1", depot: "D0", count: 2, capacity: 12, distance_cost: 1.5076479831144802, hour_cost: 42.990146045249, max_stops: 3}
  - {vehicle: "type1", depot: "D2", count: 2, capacity: 12, distance_cost: 1.5076479831144802, hour_cost: 42.990146045249, max_stops: 3}
