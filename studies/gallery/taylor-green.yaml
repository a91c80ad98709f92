title: The Taylor–Green vortex
description: >-
  A periodic array of vortices keeps its shape and decays. Its mean kinetic energy is exp(−4t/Re)/4.
parameters: {Ra: 0, Pr: 1, Re: 10, T: 2}
define:
  decay: exp(-2*t/Re)
mesh: {box: [[0, 2*pi], [0, 2*pi]]}
periodic: [[left, right], [bottom, top]]
# This gives the initial state, and the errors. It needs no forcing.
exact:
  velocity: [sin(x)*cos(y)*decay, -cos(x)*sin(y)*decay]
  pressure: (cos(2*x) + cos(2*y))*decay^2/4
time: {scheme: bdf2, end: T, step: h/4}
quantities:
  energy: mean(u^2 + v^2)/2
schemes:
  - elements: P2-P1-P1
    expect: {u_h1: {at_least: 2}, p_l2: {at_least: 2}}
levels: [12, 24, 48]
benchmarks:
  - {quantity: energy, value: exp(-4*T/Re)/4, source: "Exact: exp(−4t/Re)/4"}
full:
  levels: [24, 48, 96]
