title: Cost of linear elements, Taylor–Hood and their rivals on NC-Nour
description: >-
  The first half of table 20, which compares the two families on the mesh n = 160, and the question
  that it leaves open: which is cheaper for a given error?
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
  - elements: [P1-P1-P1, P2-P1-P2]
    penalty: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
  # The rivals: Brezzi and Pitkäranta's stabilisation, and the MINI element.
  - {elements: P1-P1-P1, penalty: 0, pressure_diffusion: Re*h^2/12}
  - {elements: P1b-P1-P1, penalty: 0}
levels: [5, 10, 20, 40]
published:
  file: published/printed-seconds.csv
  source: >-
    Danaila, Legrand and Luddens, On the convergence of a low order Lagrange finite element
    approach for natural convection problems.
  where: {case: NC-Nour}
full:
  levels: [5, 10, 20, 40, 80, 160]
