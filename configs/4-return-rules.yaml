format_version: 1
name: 4-return-rules
title: "Experiment 4: return rules"
description: >-
  Plans of least distance on p01-derived at α = 0.7 (normal form), priced under reoptimise. φ and "observed" are as in
  experiment 3. The imbalance is the number of vehicles that end the day at a depot they are not needed at.
instances:
  - {file: p01, derive: {pickup_mean: 6.34}, plot: true}
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: default, objective: distance, iterations: 50000}
models:
  - return_rule: [home, balanced, nearest]
    alpha: 0.7
    chance: normal
seeds: 20
evaluate: {recourse: reoptimise, scenarios: 10000, dispersion: [1, 5.1], observed: true}
compare: [return_rule, algorithm]
quoted:
  - what: The gain of balanced over home
    figure: 6.35 % on the best cost, 4.45 % on the mean over all α
