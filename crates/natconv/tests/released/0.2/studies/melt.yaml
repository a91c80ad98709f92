title: A melt behind a wall
parameters: {Ra: 1e4, Pr: 4, Re: 50}
define: {phi: (1 + tanh(5*theta))/2}
mesh: square
material: {viscosity: 2 - phi, conductivity: 1 + y, buoyancy: phi*theta, drag: 50*(1 - phi)^2, enthalpy: theta + phi, inertia: 0.5}
regions:
  wall: {where: 0.25 - x, solid: true, conductivity: 10, enthalpy: theta/2}
quadrature: 8
boundary: {left: {temperature: 1}}
initial: {temperature: -0.6}
time: {scheme: bdf2, end: 20, step: 4}
quantities: {liquid: mean(phi)}
show: [phi]
schemes: [{elements: P2-P1-P2}]
levels: [4, 8]
