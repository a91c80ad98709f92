title: A salty layer with a heater and a free surface
parameters: {Ra: 500, Pr: 2, Re: 1, Le: 3, Ma: 5}
mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}
scalars:
  C: {diffusivity: 1/Le, storage: 1 + x/4, source: -C*speed/9}
material: {buoyancy: theta - C/2, viscosity: (1 + shear_rate^2)^(-0.1)}
regions:
  foam: {x: [1.5, 2], y: [0, 0.5], drag: 20, C: {diffusivity: 0.1}}
boundary:
  heater: {part_of: bottom, x: [0.5, 1], heat_flux: 1}
  left: {velocity: open, pressure: 1, temperature: 0, C: 1}
  right: {velocity: open, traction: [-nx*u/9, 0], C_flux: -C}
  top: {velocity: slip, surface_tension: -Ma*theta}
quantities:
  uptake: flux(C, left)
schemes: [{elements: P2-P1-P2, stabilisation: supg, grad_div: h/10}]
levels: [2, 4]
