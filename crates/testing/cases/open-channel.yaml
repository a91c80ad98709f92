description: The stresses and heat fluxes of two walls come from the exact flow, under oblique gravity.
parameters: {Re: 2, Ra: 2, Pr: 0.71}
define: {psi: y - cos(x)*cos(y)}
mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}
exact:
  velocity: [dy(psi), -dx(psi)]
  pressure: sin(x*y) + 2
  temperature: sin(2*y)*cos(x)
gravity: [-3/5, -4/5]
boundary:
  right: {heat_flux: exact, velocity: open}
  top: {heat_flux: exact, velocity: slip}
schemes: [{elements: P1-P1-P1, penalty: h/10}, {elements: P2-P1-P2}]
levels: [4, 8]
