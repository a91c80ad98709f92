title: Taylor–Hood, MINI and Brezzi–Pitkäranta on a steady manufactured flow
parameters: {Ra: 500, Pr: 2, Re: 5}
mesh: square
exact:
  velocity: [sin(2*x)*cos(2*y), -cos(2*x)*sin(2*y)]
  pressure: sin(3*x)*exp(y)/2
  temperature: cos(x + 2*y)
schemes:
  - elements: P2-P1-P2
    penalty: 0
    expect: {u_l2: 3, u_h1: 2, p_l2: 2, theta_l2: 3, theta_h1: 2}
  - {elements: P1b-P1-P1, penalty: 0, expect: {u_l2: 2, u_h1: 1, theta_l2: 2}}
  - {elements: P1-P1-P1, penalty: 0, pressure_diffusion: Re*h^2/12, expect: {u_l2: 2}}
  - {elements: P2-P0-P1, penalty: 0, convection: skew, expect: {u_h1: 1, p_l2: 1}}
levels: [16, 32]
