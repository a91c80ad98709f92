title: A heated patch in the floor of a cube
parameters: {Ra: 100, Pr: 1, Re: 1}
mesh: cube
boundary:
  patch: {part_of: bottom, x: [0, 0.4], z: [0.3, 1], heat_flux: 1}
  top: {temperature: 0}
schemes: [{elements: P2-P1-P2}]
levels: [2]
