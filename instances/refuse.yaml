# A made-up refuse firm. Its trucks leave the yard empty, tip at either site as often as they need, and take a break.
format_version: 3
name: refuse
speed: 30
alpha: 0.9
day_effect: 0.1
depots:
  - {id: Yard, lat: 52.37, lon: 9.73, earliest: "06:00", latest: "17:00"}
unloading:
  - {id: Tip, name: Landfill, lat: 52.43, lon: 9.84, window: "07:00-16:00", service: 15}
  - {id: Station, name: Transfer station, lat: 52.33, lon: 9.66, window: "06:00-13:00", service: 10}
fleet:
  - {vehicle: truck, count: 2, capacity: 5000, fixed_cost: 140, distance_cost: 1.1, hour_cost: 48, max_duration: 540,
     break: 45, break_earliest: "10:00", break_latest: "11:30", has: skip lift}
  - {vehicle: narrow, count: 1, capacity: 2500, fixed_cost: 90, distance_cost: 0.7, hour_cost: 40, max_duration: 540,
     break: 45, break_earliest: "10:00", break_latest: "11:30"}
customers:
  - {id: R01, name: Workshop 1, lat: 52.3675, lon: 9.7631, pickup_mean: 820, pickup_sd: 130, service: 6, needs: skip lift}
  - {id: R02, name: Flats 2, lat: 52.3975, lon: 9.8299, pickup_mean: 260, pickup_sd: 80, service: 8}
  - {id: R03, name: Flats 3, lat: 52.4230, lon: 9.7512, pickup_mean: 400, pickup_sd: 140, service: 6}
  - {id: R04, name: School 4, lat: 52.3604, lon: 9.7008, pickup_mean: 480, pickup_sd: 100, service: 8, window: "06:00-07:30, 09:00-11:00"}
  - {id: R05, name: Lane 5, lat: 52.3873, lon: 9.7856, pickup_mean: 120, pickup_sd: 20, service: 8, allowed: narrow}
  - {id: R06, name: Lane 6, lat: 52.3363, lon: 9.7411, pickup_mean: 120, pickup_sd: 30, service: 10, allowed: narrow}
  - {id: R07, name: Flats 7, lat: 52.3631, lon: 9.6800, pickup_mean: 320, pickup_sd: 70, service: 6}
  - {id: R08, name: Market 8, lat: 52.3965, lon: 9.6301, pickup_mean: 400, pickup_sd: 90, service: 6, window: "06:00-10:00"}
  - {id: R09, name: Workshop 9, lat: 52.3763, lon: 9.6306, pickup_mean: 700, pickup_sd: 105, service: 6, needs: skip lift}
  - {id: R10, name: Flats 10, lat: 52.3971, lon: 9.6796, pickup_mean: 540, pickup_sd: 130, service: 10}
  - {id: R11, name: Lane 11, lat: 52.3920, lon: 9.8737, pickup_mean: 190, pickup_sd: 60, service: 10, allowed: narrow}
  - {id: R12, name: School 12, lat: 52.3729, lon: 9.8143, pickup_mean: 320, pickup_sd: 100, service: 10, window: "06:00-07:30, 09:00-11:00"}
  - {id: R13, name: Market 13, lat: 52.3933, lon: 9.7199, pickup_mean: 380, pickup_sd: 90, service: 6, window: "06:00-10:00"}
  - {id: R14, name: Flats 14, lat: 52.4019, lon: 9.6686, pickup_mean: 490, pickup_sd: 190, service: 10}
  - {id: R15, name: Workshop 15, lat: 52.3642, lon: 9.6866, pickup_mean: 820, pickup_sd: 295, service: 10, needs: skip lift}
  - {id: R16, name: School 16, lat: 52.3934, lon: 9.6742, pickup_mean: 410, pickup_sd: 100, service: 8, window: "06:00-07:30, 09:00-11:00"}
  - {id: R17, name: Flats 17, lat: 52.3734, lon: 9.8136, pickup_mean: 390, pickup_sd: 145, service: 8}
  - {id: R18, name: Lane 18, lat: 52.3644, lon: 9.7546, pickup_mean: 140, pickup_sd: 35, service: 6, allowed: narrow}
  - {id: R19, name: Flats 19, lat: 52.3594, lon: 9.7488, pickup_mean: 550, pickup_sd: 150, service: 10}
  - {id: R20, name: School 20, lat: 52.3277, lon: 9.8353, pickup_mean: 440, pickup_sd: 95, service: 6, window: "06:00-07:30, 09:00-11:00"}
  - {id: R21, name: Flats 21, lat: 52.3755, lon: 9.7062, pickup_mean: 270, pickup_sd: 60, service: 6}
  - {id: R22, name: Lane 22, lat: 52.3652, lon: 9.7631, pickup_mean: 180, pickup_sd: 65, service: 10, allowed: narrow}
  - {id: R23, name: Flats 23, lat: 52.3658, lon: 9.6817, pickup_mean: 520, pickup_sd: 170, service: 8}
  - {id: R24, name: Market 24, lat: 52.3766, lon: 9.7797, pickup_mean: 490, pickup_sd: 90, service: 8, window: "06:00-10:00"}
  - {id: R25, name: Flats 25, lat: 52.3896, lon: 9.8405, pickup_mean: 320, pickup_sd: 95, service: 6}
  - {id: R26, name: Flats 26, lat: 52.3649, lon: 9.7836, pickup_mean: 370, pickup_sd: 125, service: 10}
  - {id: R27, name: Lane 27, lat: 52.3311, lon: 9.8471, pickup_mean: 170, pickup_sd: 60, service: 8, allowed: narrow}
  - {id: R28, name: Lane 28, lat: 52.3206, lon: 9.7169, pickup_mean: 190, pickup_sd: 40, service: 6, allowed: narrow}
  - {id: R29, name: School 29, lat: 52.3674, lon: 9.7248, pickup_mean: 260, pickup_sd: 70, service: 6, window: "06:00-07:30, 09:00-11:00"}
  - {id: R30, name: Flats 30, lat: 52.3937, lon: 9.6890, pickup_mean: 440, pickup_sd: 145, service: 10}
  - {id: R31, name: School 31, lat: 52.3561, lon: 9.6476, pickup_mean: 440, pickup_sd: 90, service: 8, window: "06:00-07:30, 09:00-11:00"}
  - {id: R32, name: Market 32, lat: 52.4153, lon: 9.6086, pickup_mean: 310, pickup_sd: 120, service: 8, window: "06:00-10:00"}
  - {id: R33, name: Flats 33, lat: 52.3714, lon: 9.7273, pickup_mean: 400, pickup_sd: 60, service: 6}
  - {id: R34, name: Workshop 34, lat: 52.3472, lon: 9.8881, pickup_mean: 560, pickup_sd: 110, service: 6, needs: skip lift}
  - {id: R35, name: Market 35, lat: 52.3895, lon: 9.7966, pickup_mean: 420, pickup_sd: 90, service: 8, window: "06:00-10:00"}
  - {id: R36, name: Lane 36, lat: 52.4313, lon: 9.7392, pickup_mean: 140, pickup_sd: 25, service: 8, allowed: narrow}
  - {id: R37, name: Flats 37, lat: 52.3588, lon: 9.6243, pickup_mean: 280, pickup_sd: 50, service: 10}
  - {id: R38, name: Flats 38, lat: 52.3950, lon: 9.7837, pickup_mean: 320, pickup_sd: 125, service: 6}
  - {id: R39, name: Lane 39, lat: 52.4266, lon: 9.7871, pickup_mean: 150, pickup_sd: 25, service: 10, allowed: narrow}
  - {id: R40, name: Flats 40, lat: 52.3492, lon: 9.7403, pickup_mean: 520, pickup_sd: 140, service: 10}
  - {id: R41, name: Flats 41, lat: 52.4131, lon: 9.8126, pickup_mean: 510, pickup_sd: 125, service: 6}
  - {id: R42, name: Flats 42, lat: 52.4007, lon: 9.6081, pickup_mean: 550, pickup_sd: 130, service: 10}
  - {id: R43, name: Flats 43, lat: 52.3421, lon: 9.7195, pickup_mean: 340, pickup_sd: 95, service: 10}
  - {id: R44, name: Flats 44, lat: 52.3550, lon: 9.7370, pickup_mean: 300, pickup_sd: 70, service: 8}
  - {id: R45, name: Lane 45, lat: 52.3855, lon: 9.7751, pickup_mean: 130, pickup_sd: 20, service: 6, allowed: narrow}
  - {id: R46, name: Lane 46, lat: 52.3781, lon: 9.6903, pickup_mean: 210, pickup_sd: 40, service: 6, allowed: narrow}
  - {id: R47, name: Lane 47, lat: 52.3645, lon: 9.7219, pickup_mean: 250, pickup_sd: 45, service: 10, allowed: narrow}
  - {id: R48, name: Workshop 48, lat: 52.4150, lon: 9.7843, pickup_mean: 780, pickup_sd: 195, service: 8, needs: skip lift}
