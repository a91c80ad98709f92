title: Stefan's problem
description: >-
  A cold slab melts by conduction from a hot wall. In Neumann's solution the front is at 2λ√t. Here
  the latent heat is spread over a width r, and the uncertainty covers the limit r → 0.
parameters:
  Ra: 0
  Pr: 1
  Re: 1
  r: [0.08, 0.04, 0.02]
  T: 0.04
  lambda: 0.5
  # Neumann's condition, for a wall at θ = 1 and a solid at θ = −1/2, solved for the Stefan number.
  Ste: lambda*sqrt(pi)*exp(lambda^2)/(1/erf(lambda) - 0.5/(1 - erf(lambda)))
define:
  phi: (1 + tanh(theta/r))/2
mesh: {box: [[0, 1], [0, 1/16]], cells: [16, 1]}
material: {enthalpy: theta + phi/Ste}
boundary:
  left: {temperature: 1}
initial: {temperature: -0.5}
time: {scheme: bdf2, end: T, step: T*h}
quadrature: 8
# The slab's length is one, so its liquid fraction is the front's place.
quantities:
  front: mean(phi)
show: [phi]
orders_in: r
schemes: [{elements: P2-P1-P2}]
levels: [1, 2, 4]
benchmarks:
  - {where: {r: 0.02}, quantity: front, value: 2*lambda*sqrt(T), source: "Exact: Neumann's solution, for r = 0"}
full:
  levels: [2, 4, 8]
