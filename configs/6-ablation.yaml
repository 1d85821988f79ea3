format_version: 1
name: 6-ablation
title: "Experiment 6: AMAVNS without each adaptive mechanism"
description: >-
  The paper credits its two adaptive mechanisms, but does not measure them. The variant "children always kept"
  is the other reading of its crossover, in which a child replaces its parent even when it is worse.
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
