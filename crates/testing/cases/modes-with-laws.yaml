parameters: {Ra: 4e3, Pr: 0.7, Re: 20}
mesh: {box: [[0, 1.5], [0, 1]], cells: [3, 2]}
periodic: [[left, right]]
gravity: [0.3, -1]
material: {viscosity: exp(-theta), conductivity: 1 + theta/3, drag: 0.2*y, enthalpy: theta + theta^2/4}
boundary: {bottom: {temperature: 1}, top: {velocity: slip, heat_flux: -5*theta}}
initial: {temperature: 1 - 0.8*y}
stability: true
levels: [3]
schemes: [{elements: P2-P1-P2}, {elements: P1-P1-P1, penalty: h^2}]
