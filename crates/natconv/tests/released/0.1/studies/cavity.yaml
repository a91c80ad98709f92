title: A graded cavity against its reference
description: Every key of a sweep, of sampling and of an audit.
problem: boussinesq
parameters: {Ra: [1e3, 1e4], Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], cells: [2, 2], grading: 2, diagonals: alternating}
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
  top: {heat_flux: 0.1*x, report: temperature}
initial: {temperature: 0.5 - x}
reference: {elements: P2-P1-P2, penalty: 1e-7, convection: skew, pressure_diffusion: 0, level: 12}
schemes:
  - {elements: P1-P1-P1, penalty: [Re^(1/2)*h, h]}
levels: [2, 4, 8]
lines: {midline: {field: v, from: [0, 0.5], to: [1, 0.5]}}
points: {probe: {field: theta, at: [0.3, 0.6]}}
marks: {Ra: [3e3]}
benchmarks:
  - {quantity: "nusselt:left", value: 2.243, source: de Vahl Davis (1983), where: {Ra: 1e4}}
published:
  file: printed.csv
  source: Made-up numbers, to fill the audit.
  where: {table: 1}
  readings:
    - {where: {n: 4}, elements: P1-P1-P1, penalty: h, convection: convective, pressure_diffusion: 0, quantity: u_h1, note: Another run.}
  causes:
    - {where: {n: 8}, note: Not known.}
full:
  levels: [3, 6]
