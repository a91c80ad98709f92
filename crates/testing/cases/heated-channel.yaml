description: A parabolic inflow, an open end, a heated floor and a ceiling that convects and radiates.
parameters: {Re: 10, Ra: 30, Pr: 0.71}
define: {loss: 2*theta + theta^4/2}
mesh: {box: [[0, 4], [0, 1]], cells: [4, 1]}
boundary:
  left: {temperature: 1 - y, velocity: [6*(y - y^2), 0]}
  right: {velocity: open}
  bottom: {heat_flux: 1}
  top: {heat_flux: -loss}
quantities:
  outflow: integral(u, right)
  mixed_temperature: integral(theta*u, right)/outflow
  pressure_drop: at(p, 1/2, 1/2) - at(p, 7/2, 1/2)
  enstrophy: integral((dy(u) - dx(v))^2/2)
schemes: [{elements: P1-P1-P1, penalty: h^2}, {elements: P2-P1-P2}]
levels: [4, 8]
