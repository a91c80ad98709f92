title: An unsteady flow on a shifted rectangle, with a flux wall
parameters: {Ra: 1e3, Pr: 0.71, Re: 10}
define: {a: x - 3, b: y + 2, s: 1 + sin(2*t)}
mesh: {box: [[3, 5], [-2, -1.25]], cells: [2, 1]}
exact:
  velocity: [s*cos(a)*sin(b), -s*sin(a)*cos(b)]
  pressure: s*sin(a*b)
  temperature: s*cos(a)*sin(2*b)
boundary:
  top: {heat_flux: 2*s*cos(a)*cos(2*b)}
time: {scheme: bdf2, end: 0.6, step: h/2}
schemes:
  - {elements: P1-P1-P1, penalty: Re^(1/2)*h}
  - {elements: P2-P1-P2, penalty: 0, convection: skew}
levels: [6, 12]
