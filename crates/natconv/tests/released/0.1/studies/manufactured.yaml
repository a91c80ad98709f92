parameters: {Ra: 1e3, Pr: 0.71, Re: 10}
define: {speed: 1 + t^2}
mesh: square
exact:
  velocity: [speed*cos(x)*sin(y), -speed*sin(x)*cos(y)]
  pressure: sin(x*y + t)
  temperature: cos(x + t)*sin(2*y)
time: {scheme: bdf2, end: 0.5, step: h/2}
schemes:
  - {elements: P1b-P1-P1, convection: [convective, skew], levels: [6, 12], expect: {theta_h1: 1, u_l2: {at_least: 1}}}
  - {elements: P1-P1-P2, pressure_diffusion: h^2/10}
levels: [4, 8]
