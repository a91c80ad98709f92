title: Time-dependent manufactured solution of Nourgaliev et al. (NC-Nour)
description: >-
  Tables 13 to 15 of the paper: BDF2 with δt ≈ h up to t = π/2, with the forcing derived from the
  exact solution. The expected orders are the proven lower bounds.
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
define:
  a: x + 0.1*t
  b: y + 0.1*t
  U: 1 + 0.4*sin(t)
mesh: square
exact:
  velocity: [U*cos(a)*sin(b), -U*sin(a)*cos(b)]
  pressure: (0.1 + 0.05*sin(t))*sin(a)*cos(b)
  temperature: 1 + (1 + 0.1*sin(t))*cos(a)*sin(b)
time: {scheme: bdf2, end: pi/2, step: h}
schemes:
  - {elements: P1-P1-P1, penalty: 1e-7}
  - elements: P1-P1-P1
    penalty: Re^(1/3)*h^(2/3)
    expect: {u_l2: {at_least: 2/3}, theta_l2: {at_least: 2/3}}
  - elements: P1-P1-P1
    penalty: Re^(1/2)*h
    expect: {u_l2: {at_least: 1}, theta_l2: {at_least: 1}}
  - {elements: P1-P1-P1, penalty: Re*h^2}
levels: [20, 40, 80]
published:
  file: published/printed-errors.csv
  source: >-
    Danaila, Legrand and Luddens, On the convergence of a low order Lagrange finite element
    approach for natural convection problems.
  where: {case: NC-Nour}
  readings:
    - where: {quantity: u_l2}
      quantity: u_l2l2
      note: >-
        The digits are near those of the L²(0, T; L²) error; a single match may be chance.
  causes:
    - note: >-
        Neither the final-time error that the paper states nor the L²(0, T; L²) error gives these
        tables, though the second is mostly nearer for the velocity. We do not know the cause. The
        printed source terms differ slightly from those that follow from the exact solution, which
        may play a part.
full:
  levels: [20, 40, 80, 160, 320]
