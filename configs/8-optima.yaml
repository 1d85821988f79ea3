format_version: 1
name: 8-optima
title: "Experiment 8: distance from the optimum"
description: >-
  Plans of least distance on p01-derived, under the exact chance constraint, beside a lower bound on every plan.
  Where that bound "is the optimum", a plan that meets it was found.
instances:
  - {file: p01, derive: {pickup_mean: 6.34}}
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: default, objective: distance, iterations: 50000}
models:
  - return_rule: [home, balanced]
    alpha: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
seeds: 5
bound: 120
compare: [return_rule]
