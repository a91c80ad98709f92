title: A stirred tank
parameters: {Ra: 100, Pr: 1, Re: 10}
mesh: square
axisymmetric: {swirl: true}
boundary: {top: {velocity: [0, 0, x*(1 - x^2)], temperature: 0}, bottom: {temperature: 1}}
schemes: [{elements: P2-P1-P2}]
levels: [8]
