title: Stokes projection of the Burggraf flow (MP-Bur)
description: >-
  Tables 1 to 6 of the paper. A smooth recirculating flow is projected onto linear velocities with
  linear or constant pressures. The expected orders are the proven ones, which are lower bounds.
problem: stokes-projection
parameters: {Re: 1, chi: 8}
define:
  g: x^5/5 - x^4/2 + x^3/3
  k: y^4 - y^2
  psi: chi*dx(g)*k
mesh: square
exact:
  velocity: [dy(psi), -dx(psi)]
  pressure: chi/Re*(g*dy(dy(dy(k))) + dx(dx(g))*dy(k)) + chi^2/2*dx(g)^2*(k*dy(dy(k)) - dy(k)^2)
schemes:
  - {elements: [P1-P1, P1-P0], penalty: 1e-7}
  - elements: [P1-P1, P1-P0]
    penalty: Re^(1/3)*h^(2/3)
    expect: {u_l2: {at_least: 2/3}, u_h1: {at_least: 2/3}, p_l2: {at_least: 1/3}}
  - elements: [P1-P1, P1-P0]
    penalty: Re^(1/2)*h
    expect: {u_l2: {at_least: 1}, u_h1: {at_least: 1/2}}
  - {elements: [P1-P1, P1-P0], penalty: Re*h^2}
levels: [20, 40, 80]
published:
  file: published/printed-errors.csv
  source: >-
    Danaila, Legrand and Luddens, On the convergence of a low order Lagrange finite element
    approach for natural convection problems.
  where: {case: MP-Bur}
full:
  levels: [20, 40, 80, 160, 200]
