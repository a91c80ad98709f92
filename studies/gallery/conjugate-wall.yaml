title: A cavity behind a conducting wall
description: >-
  The left fifth of a square is solid, and conducts five times as well as the air beside it. At
  Ra = 0 the two resistances add up, which gives the heat flow exactly.
parameters: {Ra: [1e5, 0], Pr: 0.71, Re: 100, K: 5, d: 0.2}
mesh: square
# The region is where the formula is positive.
regions:
  wall: {where: d - x, solid: true, conductivity: K}
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
quantities:
  wall_temperature: mean(theta, wall)
schemes: [{elements: P2-P1-P2}]
# Multiples of five put the solid's edge on the mesh's lines.
levels: [10, 20, 40]
benchmarks:
  - {where: {Ra: 0}, quantity: "nusselt:left", value: 1/(d/K + 1 - d), source: "Exact: two resistances in series"}
full:
  levels: [20, 40, 80]
