format_version: 1
name: small
title: Größe of fleets
instances:
  - {generate: {customers: 12, depots: 2}, label: twelve, plot: true}
algorithms:
  - {label: ours, objective: distance, iterations: 500}
  - {label: paper, algorithm: amavns, parameters: {max_gen: 3, adaptive_search: false}}
models:
  - return_rule: [home, balanced]
    alpha: 0.7
seeds: 2
evaluate: {recourse: [detour, split], scenarios: 200}
compare: [algorithm, return_rule, recourse]
