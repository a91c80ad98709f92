title: A cavity behind a wavy wall, with conservative convection
parameters: {Ra: 1e3, Pr: 0.71, Re: 10}
define: {edge: 0.5 + sin(2*pi*y)^2/20 - x}
mesh: {box: [[0, 1], [0, 1]], cells: [2, 2]}
regions:
  wall: {where: edge, shape: edge, solid: true, conductivity: 3}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
time: {scheme: bdf2, end: 1, step: 0.25}
schemes: [{elements: P2-P1-P2, convection: conservative}]
levels: [2, 4]
