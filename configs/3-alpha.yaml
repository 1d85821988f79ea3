format_version: 1
name: 3-alpha
title: "Experiment 3: the chance constraint α"
description: >-
  Plans of least distance on p01-derived, under the paper's normal form of the chance constraint,
  priced under reoptimise. φ is a pickup's variance over its mean:
  1 is the paper's Poisson assumption, and 5.1 is the spread of the split pickups. "Expected" is on simulated
  days of that φ, and "observed" is the replay on the split pickups. The paper does not say which its costs
  are, so the Poisson column is no like-for-like comparison with them. Rows with a planned φ of 5.1 show
  what knowing the real spread is worth.
instances:
  - {file: p01, derive: {pickup_mean: 6.34}}
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: default, objective: distance, iterations: 50000}
models:
  - return_rule: [home, balanced]
    alpha: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    chance: normal
  - return_rule: balanced
    alpha: [0.7, 0.9]
    chance: normal
    dispersion: 5.1
seeds: 20
evaluate: {recourse: reoptimise, scenarios: 10000, dispersion: [1, 5.1], observed: true}
compare: [alpha, return_rule, dispersion]
quoted:
  - what: AMAVNS at α = 0.7 under home, 20 runs
    figure: best 533.85, mean 624.97
  - what: AMAVNS at α = 0.7 under balanced, 20 runs
    figure: best 499.96, mean 610.54
  - what: The paper's advice
    figure: α ≈ 0.7
