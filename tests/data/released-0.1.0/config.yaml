format_version: 1
name: released
title: Every key of version 1
description: Kept to show that it still opens.
instances:
  - {file: instance.csv, label: sheet, capacity: 32, max_duration: 300, speed: 50, distances: distances.csv, encoding: utf-8, decimal: point}
  - {generate: {customers: 8, depots: 2, seed: 3, layout: concentrated, pickup: none, stops_per_route: 4, max_delivery: 9, vehicles: 3, capacity: 30}, derive: {pickup_mean: 3}, label: made, plot: true}
algorithms:
  - {label: ours, objective: expected, recourse: detour, iterations: 300}
  - {label: paper, algorithm: amavns, time_limit: 60, parameters: {pop_size: 6, max_gen: 5}}
models: {return_rule: balanced, pickup: random, alpha: 0.8, chance: exact, dispersion: 1.5}
seeds: 1
evaluate: {recourse: [reoptimise, optimal], scenarios: 100, seed: 2, dispersion: 2, observed: true}
compare: [algorithm, recourse]
quoted: [{what: a figure, figure: "1.76 %"}]
