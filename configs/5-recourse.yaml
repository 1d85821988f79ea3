format_version: 1
name: 5-recourse
title: "Experiment 5: the five recourse policies"
description: >-
  The paper argues that reoptimise is the best policy, but does not measure it. Here each policy meets the
  same plans of least distance on p01-derived (normal form), and the same days. φ and "observed" are as in experiment 3;
  drivers always assume Poisson.
instances:
  - {file: p01, derive: {pickup_mean: 6.34}}
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: default, objective: distance, iterations: 50000}
models:
  - return_rule: balanced
    alpha: [0.3, 0.7]
    chance: normal
seeds: 10
evaluate:
  recourse: [reoptimise, detour, preventive, split, optimal]
  scenarios: 20000
  dispersion: [1, 5.1]
  observed: true
compare: recourse
