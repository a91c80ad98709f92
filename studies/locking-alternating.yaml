title: P1-P0 does not lock on alternating diagonals
description: >-
  The same study as locking-parallel, with every other diagonal flipped. The velocity now converges
  at the full orders of linear elements.
problem: stokes-projection
parameters: {Re: 1, chi: 8}
define:
  g: x^5/5 - x^4/2 + x^3/3
  g1: x^4 - 2*x^3 + x^2
  g2: 4*x^3 - 6*x^2 + 2*x
  k: y^4 - y^2
  k1: 4*y^3 - 2*y
  k2: 12*y^2 - 2
mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}
exact:
  velocity: [chi*g1*k1, -chi*g2*k]
  pressure: chi/Re*(24*y*g + g2*k1) + chi^2/2*g1^2*(k*k2 - k1^2)
schemes:
  - {elements: P1-P0, penalty: 1e-7, expect: {u_l2: 2, u_h1: 1}}
levels: [20, 40, 80]
