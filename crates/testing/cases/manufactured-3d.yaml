title: The Arnold–Beltrami–Childress flow in a cube
parameters: {Ra: 10, Pr: 1, Re: 1}
mesh: cube
exact:
  velocity: [sin(3*z) + cos(3*y), sin(3*x) + cos(3*z), sin(3*y) + cos(3*x)]
  pressure: 10*cos(2*x)*sin(y + 2*z)
  temperature: sin(x + 2*y)*cos(z)
schemes:
  - elements: P2-P1-P2
    penalty: 0
    expect: {u_l2: 3, u_h1: 2, p_l2: {at_least: 2}, theta_l2: 3, theta_h1: 2}
  - {elements: P1-P1-P1, penalty: Re*h^2, expect: {u_l2: 2, u_h1: 1, theta_h1: 1}}
levels: [6, 9]
