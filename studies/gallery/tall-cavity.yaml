title: The oscillating 8:1 cavity
description: >-
  Air in a slot eight times as tall as wide, a little past the onset of waves in its boundary layers.
  The published values are those of the waves at their final height, which takes minutes to reach,
  so only the full size marches there. The quick size finds the steady flow and the wave that grows
  on it, whose values are near those but not the same.
parameters: {Ra: 3.4e5, Pr: 0.71, Re: sqrt(Ra/Pr), k: [20, 22, 24]}
mesh: {box: [[0, 1], [0, 8]], cells: [1, 4], grading: [1, 2]}
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
stability: true
# Four bricks of a high degree resolve the waves.
schemes: [{elements: Q(k)-Q(k-2)-Q(k)}]
levels: [1]
benchmarks:
  - {quantity: "nusselt:left", value: 4.57946, within: 1 %, source: &near "Of the final waves: Xin and Le Quéré 2002, as transcribed in RotatingMHD"}
  - {quantity: frequency, value: 1/3.41150, within: 1 %, source: *near}
full:
  parameters: {Ra: 3.4e5, Pr: 0.71, Re: sqrt(Ra/Pr), k: [18, 22, 26, 30]}
  stability: false
  # A stratified start and a stronger gravity at first bring the waves on sooner.
  initial: {temperature: (y - 4)/11}
  gravity: [0, -1 - 0.25*exp(-(t/80)^2)]
  # From `average_from` on, the Nusselt numbers get a mean, a range and a period.
  time: {end: 370, tolerance: 3e-8, average_from: 358}
  benchmarks:
    - {quantity: "nusselt:left_mean", value: 4.57946, source: &paper "Xin and Le Quéré 2002, as transcribed in RotatingMHD"}
    - {quantity: "nusselt:left_period", value: 3.41150, source: *paper}
    - {quantity: "nusselt:left_range", value: 0.007100, source: *paper}
