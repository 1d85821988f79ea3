format_version: 1
name: 2-dethloff
title: "Experiment 2: simultaneous pickup and delivery"
description: >-
  Dethloff's SCA8 and CON8, in published units. Our gaps are to the best-known costs. The paper's are to the
  best of the five algorithms it compares, which is an easier mark.
instances:
  - {file: SCA8-0, plot: true}
  - {file: SCA8-1, plot: true}
  - SCA8-2
  - SCA8-3
  - SCA8-4
  - SCA8-5
  - SCA8-6
  - SCA8-7
  - SCA8-8
  - SCA8-9
  - CON8-0
  - CON8-1
  - CON8-2
  - CON8-3
  - CON8-4
  - CON8-5
  - CON8-6
  - CON8-7
  - CON8-8
  - CON8-9
algorithms:
  - {label: AMAVNS, algorithm: amavns}
  - {label: literal AMAVNS, algorithm: amavns, parameters: {literal: true}}
  - {label: default, iterations: 100000}
seeds: 10
quoted:
  - what: AMAVNS, best of 10, gap to the best of five algorithms
    figure: mean 0.12 %, largest 0.83 %, best on 13 of 20
  - what: Other algorithms' mean gaps to that mark
    figure: TS 0.83 %, EPSA3 2.52 %, SavAnt 0.61 %, SS 0.83 %
