parameters: {Ra: 500, Pr: 2, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1.4], [0, 1]]}
boundary:
  bottom: {temperature: 1}
  top: {velocity: slip, temperature: 0}
initial: {temperature: 1 - y}
stability: {critical: Ra, about: initial}
schemes: [{elements: P2-P1-P2}]
levels: [3, 4, 6]
