format_version: 1
name: 6-ablation
title: "Experiment 6: AMAVNS without each adaptive mechanism"
description: >-
  The paper credits its two adaptive mechanisms, but does not measure them. Each variant stops by the paper's rules,
  so their times differ. "Children always kept" undoes the largest of our departures alone.
instances: [p01, p02, SCA8-0, CON8-0]
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: no adaptive search, algorithm: amavns, parameters: {adaptive_search: false}}
  - {label: no adaptive acceptance, algorithm: amavns, parameters: {adaptive_acceptance: false}}
  - {label: children always kept, algorithm: amavns, parameters: {keep_better_parent: false}}
  - {label: default, iterations: 100000}
models:
  - return_rule: home
seeds: 10
