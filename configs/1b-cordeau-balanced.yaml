format_version: 1
name: 1b-cordeau-balanced
title: "Experiment 1b: the same instances under the paper's own return rule"
description: >-
  The paper describes only the balanced decoder, and does not say that it changed it for Cordeau's instances.
  The best-known costs assume home, so under balanced a gap compares two different problems, and may be negative.
instances: [p01, p02, p03, p04, p05, p06, p07]
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: default, iterations: 200000}
models:
  - return_rule: [home, balanced]
seeds: 10
gaps_under_any_rule: true
compare: return_rule
quoted:
  - what: AMAVNS on seven Cordeau instances, best of 10
    figure: mean gap 1.76 %, largest 3.80 %, 2 best-known costs
