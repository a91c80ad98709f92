title: Cost of linear elements, Taylor–Hood and their rivals on NC-Sq
description: >-
  The second half of table 20, which compares the two families on the mesh n = 160, and the
  question that it leaves open: which is cheaper for a given error? The paper marches in time and
  this study is steady, so only the ratios between the families compare.
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
initial: {temperature: 0.5 - x}
reference: {elements: P2-P1-P2, penalty: 0, level: 160}
schemes:
  - elements: [P1-P1-P1, P2-P1-P2]
    penalty: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
  # The rivals: Brezzi and Pitkäranta's stabilisation, and the MINI element.
  - {elements: P1-P1-P1, penalty: 0, pressure_diffusion: Re*h^2/12}
  - {elements: P1b-P1-P1, penalty: 0}
levels: [5, 10, 20, 40, 80]
published:
  file: published/printed-seconds.csv
  source: >-
    Danaila, Legrand and Luddens, On the convergence of a low order Lagrange finite element
    approach for natural convection problems.
  where: {case: NC-Sq}
full:
  reference: {elements: P2-P1-P2, penalty: 0, level: 500}
  levels: [5, 10, 20, 40, 80, 160]
