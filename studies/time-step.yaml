title: The order in the time step
description: >-
  Taylor–Hood holds this flow exactly at every instant, so all of its error is that of BDF2, whose
  first step is backward Euler's. With bdf1 in its place, every order is one.
parameters: {Ra: 1e3, Pr: 0.71, Re: 10, dt: [1/10, 1/20, 1/40, 1/80, 1/160]}
mesh: square
exact:
  velocity: [cos(3*t)*(x^2 + y), -cos(3*t)*2*x*y + sin(2*t)*x^2]
  pressure: exp(-t)*(x - 2*y)
  temperature: sin(1 + 2*t)*(x*y - y^2/2)
time: {scheme: bdf2, end: 1, step: dt}
orders_in: dt
schemes:
  - elements: P2-P1-P2
    expect: {u_l2: 2, p_l2: 2, theta_l2: 2}
levels: [6]
