parameters: {Ra: 6e3, Pr: 2, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1.4], [0, 1]]}
boundary:
  bottom: {temperature: 0.5}
  top: {temperature: -0.5}
initial: {temperature: 0.1*x}
time: steady
stability: true
schemes: [{elements: P2-P1-P2}]
levels: [6]
