title: The orders on a manufactured melt
description: >-
  A front crosses the square, and every law changes across it. Each scheme keeps the orders that it has
  without a material: those of its elements, or of BDF2 with a step of h/2.
parameters: {Ra: 1e3, Pr: 2, Re: 10, Ste: 1, r: 0.2}
define:
  phi: (1 + tanh(theta/r))/2
  psi: (1 + t)*sin(2*x + 0.3)*sin(y + t)/2
mesh: square
material:
  viscosity: 2 - phi
  conductivity: 1.5 - phi/2
  buoyancy: phi*theta
  drag: 20*(1 - phi)^2/(phi^3 + 0.1)
  enthalpy: theta + phi/Ste
exact:
  velocity: [dy(psi), -dx(psi)]
  pressure: cos(x + t)*sin(2*y)
  temperature: sin(0.2 + t + 0.3*y^2 - x)
time: {scheme: bdf2, end: 0.5, step: h/2}
show: [phi]
schemes:
  - elements: P1-P1-P1
    penalty: Re^(1/2)*h
    expect: {u_l2: {at_least: 1}, theta_h1: {at_least: 1}}
  - elements: P2-P1-P2
    expect: {u_h1: 2, p_l2: 2, theta_h1: 2}
levels: [8, 16, 32]
full:
  levels: [8, 16, 32, 64]
