title: A cube heated from the side
description: Air between a hot and a cold face of a cube, at Ra = 10⁵. Gravity points along −y.
parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}
# Up to a grading of 2.5 multigrid can be used, which saves much time in 3D.
mesh: {box: [[0, 1], [0, 1], [0, 1]], grading: 2.5}
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
initial: {temperature: 0.5 - x}
schemes: [{elements: P2-P1-P2}]
levels: [5, 7, 13]
benchmarks:
  - {quantity: "nusselt:left", value: 4.3371, source: "Tric et al. 2000, from a transcription"}
full:
  levels: [14, 20, 28]
