title: What the penalty buys and costs, on one mesh of NC-Sq
description: >-
  The errors of P1-P1-P1 against γ, with the paper's four laws marked. Too small a γ leaves
  spurious modes in the pressure; too large a γ makes the flow compressible.
parameters:
  Ra: 1e4
  Pr: 0.71
  Re: sqrt(Ra/Pr)
  gamma: [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10]
mesh: square
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
initial: {temperature: 0.5 - x}
reference: {elements: P2-P1-P2, penalty: 0, level: 160}
schemes:
  - {elements: P1-P1-P1, penalty: gamma}
levels: [80]
marks:
  gamma: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
full:
  reference: {elements: P2-P1-P2, penalty: 0, level: 500}
