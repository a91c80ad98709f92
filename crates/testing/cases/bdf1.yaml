title: Order 1 in time, on a flow that Taylor–Hood holds exactly in space
parameters: {Ra: 50, Pr: 1, Re: 5}
mesh: square
exact:
  velocity: [cos(2*t)*y^2, exp(t)*x^2]
  pressure: sin(t)*(x - y)
  temperature: sin(3*t)*x*y
time: {scheme: bdf1, end: 1, step: h^2}
schemes:
  # The step is h², so the order in h is twice that in time.
  - {elements: P2-P1-P2, penalty: 0, expect: {p_l2: 2, theta_l2: 2}}
levels: [8, 12]
