title: A manufactured flow in a block with a porous half
parameters: {Ra: 2, Pr: 0.7, Re: 2}
define: {psi: sin(x + 0.3)*cos(y)*(2 + z), warmth: theta^2}
mesh: {box: [[0, 2], [0, 2], [0, 2]], scale: 1/2}
gravity: [0.2, -0.5, -0.8]
regions:
  foam: {where: x - 0.5, viscosity: 2, conductivity: 3, buoyancy: 2*theta, drag: 4, inertia: 0.5, solid: false}
material: {viscosity: 1}
exact:
  velocity: [dy(psi), -dx(psi), 0]
  pressure: 1 + x*y + z
  temperature: cos(x)*sin(y + z)
boundary:
  front: {velocity: slip, heat_flux: exact}
  right: {velocity: open}
quantities:
  push: force_x(top) + force_z(top)
  held: integral(warmth, foam)
  slope: at(dz(theta), 0.3, 0.4, 0.6)
  rim: mean(w^2 + p, 'right')
show: [warmth]
schemes: [{elements: P2-P1-P2}]
levels: [2]
