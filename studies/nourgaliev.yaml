title: Time-dependent manufactured solution of Nourgaliev et al. (NC-Nour)
description: >-
  Tables 13 to 15 of the paper: BDF2 with δt ≈ h up to t = π/2, with the forcing derived from the
  exact solution. The expected orders are the proven lower bounds. The audit also has the runs as
  they seem to have been made.
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
define:
  a: x + 0.1*t
  b: y + 0.1*t
  U: 1 + 0.4*sin(t)
  P: (0.1 + 0.05*sin(t))*sin(a)*cos(b)
mesh: square
exact:
  velocity: [U*cos(a)*sin(b), -U*sin(a)*cos(b)]
  pressure: P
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
    - where: {table: [13, 14]}
      with: &as_run
        define: {a: x + t, b: y + t, U: 1 + 0.4*sin(t), P: (0.1 + 0.05*sin(t))*sin(a)*cos(b)}
        time: {scheme: bdf2, end: h*ceil(pi/(2*h)), step: h}
        quantities:
          p_pinned: sqrt(integral((p - P - at(p - P, h, 0))^2))
      note: >-
        The digits are those of phase speeds of 1, not 0.1, and of steps of exactly h, which end a
        little after π/2. This is an inference from the match, which the authors have not confirmed.
    - where: {table: 15}
      with: *as_run
      quantity: p_pinned
      note: >-
        The runs of tables 13 and 14, with the pressure shifted to equal the exact one at the node
        (h, 0) and not in the mean. This too is an inference from the match.
full:
  levels: [20, 40, 80, 160, 320]
