title: Orders in the time step
parameters: {Ra: 10, Pr: 1, Re: 1, dt: [0.1, 0.05, 0.025]}
mesh: square
exact: {velocity: [cos(2*t)*y^2, sin(t)*x], pressure: x*exp(t), temperature: exp(-2*t)*(x*y + x^2)}
time: {scheme: bdf1, end: 0.8, step: dt}
orders_in: dt
points: {probe: {field: theta, at: [0.3, 0.6]}}
schemes: [{elements: P2-P1-P2, expect: {theta_l2: 1, theta_probe_value: 1}}]
levels: [2, 3]
