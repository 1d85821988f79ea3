format_version: 1
name: 7-more-instances
title: "Experiment 7: α and the return rule on seven instances"
description: >-
  The paper's stochastic experiment has one instance. Here p01 to p07 are each split by its rule, with the mean of
  the split pickups as the Poisson mean, and planned by the default solver for distance and for expected cost.
  φ and "observed" are as in experiment 3, and the pairs of each comparison are the instances.
instances:
  - {file: p01, derive: {pickup_mean: 6.34}}
  - {file: p02, derive: {pickup_mean: 6.33}}
  - {file: p03, derive: {pickup_mean: 7.29}}
  - {file: p04, derive: {pickup_mean: 6.20}}
  - {file: p05, derive: {pickup_mean: 6.20}}
  - {file: p06, derive: {pickup_mean: 6.20}}
  - {file: p07, derive: {pickup_mean: 6.20}}
algorithms:
  - {label: for distance, objective: distance, iterations: 50000}
  - {label: for expected cost, objective: expected, iterations: 50000}
models:
  - return_rule: [home, balanced]
    alpha: [0.5, 0.7, 0.8, 0.9]
    chance: normal
seeds: 3
evaluate: {recourse: reoptimise, scenarios: 5000, observed: true}
compare: [alpha, return_rule, algorithm]
