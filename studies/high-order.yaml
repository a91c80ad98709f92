title: Low and high degrees on the heated cavity
description: >-
  Which elements give the Nusselt number at Ra = 10⁶ the most cheaply, for each accuracy? All
  schemes refine one graded box, each on the levels that suit its degree.
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], grading: 8}
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
schemes:
  - {elements: P1-P1-P1, penalty: Re*h^2, levels: [16, 32, 64]}
  - {elements: P2-P1-P2, levels: [8, 16, 32]}
  - {elements: P4-P3-P4, levels: [4, 8, 12]}
  - {elements: Q8-Q7-Q8, levels: [2, 4, 6]}
benchmarks:
  - {quantity: "nusselt:left", value: 8.8252015825, source: NGSolve at degrees 8 and 10}
full:
  schemes:
    - {elements: P1-P1-P1, penalty: Re*h^2, levels: [16, 32, 64, 128, 256]}
    - {elements: P2-P1-P2, levels: [8, 16, 32, 64, 128]}
    - {elements: P4-P3-P4, levels: [4, 8, 16, 32, 64]}
    - {elements: Q8-Q7-Q8, levels: [2, 4, 8, 12, 16]}
