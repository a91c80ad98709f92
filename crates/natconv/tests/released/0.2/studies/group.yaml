title: A region of a mesh file
parameters: {Ra: 1e3, Pr: 1, Re: 10}
mesh: {file: wedge.msh}
regions:
  fluid: {conductivity: 2 + theta, drag: 1}
boundary: {floor: {temperature: x/2}}
source: {heat: 0.1}
stability: false
quantities:
  level: mean(theta, fluid)
schemes: [{elements: P2-P1-P2}]
levels: [2]
