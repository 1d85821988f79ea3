format_version: 1
name: 6b-ablation-equal-work
title: "Experiment 6b: the same at equal work"
description: >-
  Each variant runs for one second of one core, about what the whole algorithm takes here, and does not stop sooner.
  These figures depend on the machine.
instances: [p01, p02, SCA8-0, CON8-0]
algorithms:
  - {label: AMAVNS, algorithm: amavns, time_limit: 1, parameters: {stop_num: 1000000, max_gen: 1000000}}
  - label: no adaptive search
    algorithm: amavns
    time_limit: 1
    parameters: {stop_num: 1000000, max_gen: 1000000, adaptive_search: false}
  - label: no adaptive acceptance
    algorithm: amavns
    time_limit: 1
    parameters: {stop_num: 1000000, max_gen: 1000000, adaptive_acceptance: false}
models:
  - return_rule: home
seeds: 10
