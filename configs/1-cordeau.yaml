format_version: 1
name: 1-cordeau
title: "Experiment 1: multi-depot routing"
description: >-
  Cordeau's p01 to p07. The paper used seven of Cordeau's instances, but we do not know which.
  Its 30-customer instance is not available, so a generated one of the same shape stands in for it;
  the stand-in's costs do not compare with the paper's. Its routes and convergence answer to the paper's
  table 2 and figure 8. Routes end where they began, as the best-known costs assume.
instances:
  - p01
  - p02
  - p03
  - p04
  - p05
  - p06
  - p07
  # If you have the paper's instance, replace this item by: {file: path/to/it, label: paper-30}
  - label: generated-stand-in
    plot: true
    generate: {customers: 30, depots: 3, vehicles: 4, pickup: none, seed: 1}
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: literal AMAVNS, algorithm: amavns, parameters: {literal: true}}
  - {label: default, iterations: 200000}
models:
  - return_rule: home
seeds: 10
quoted:
  - what: AMAVNS on seven Cordeau instances, best of 10
    figure: mean gap 1.76 %, largest 3.80 %, 2 best-known costs
  - what: Other algorithms' mean gaps there
    figure: GRASP/VND 4.81 %, GA 3.12 %, ILS 4.51 %
  - what: AMAVNS on the paper's own 30-customer instance, which is not run here
    figure: best 113.62 in 4.78 s (MATLAB, i7-7700); earlier best 116.01
