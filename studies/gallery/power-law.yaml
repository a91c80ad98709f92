title: A power-law fluid in a heated square
description: >-
  The square heated from the side, with a fluid that thins under shear (index 0.6) or thickens
  (1.4), after Turan et al. (2011).
# With Re = 1/Pr, shear rates are in units of κ/L².
parameters: {Ra: 1e4, Pr: 10, Re: 1/Pr, index: [0.6, 1.4]}
mesh: {box: [[0, 1], [0, 1]], grading: 4}
# At rest this law is infinite or zero. The solver finds its own way from there.
material: {viscosity: shear_rate^(index - 1)}
boundary:
  left: {temperature: 1}
  right: {temperature: 0}
schemes: [{elements: P2-P1-P2}]
levels: [16, 24, 36]
benchmarks:
  - {where: {index: 0.6}, quantity: "nusselt:left", value: 5.40, source: &paper "Turan et al. 2011, read off a figure"}
  - {where: {index: 1.4}, quantity: "nusselt:left", value: 1.36, source: *paper}
full:
  levels: [24, 48, 96]
