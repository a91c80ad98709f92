title: A tank that spins down
parameters: {Ra: 100, Pr: 1, Re: 10}
mesh: square
axisymmetric: {swirl: true}
scalars: {C: {}}
boundary: {top: {velocity: slip, temperature: 0}}
initial: {from: tank-stirred.yaml, C: x^2}
time: {scheme: bdf2, end: 0.5, step: h}
schemes: [{elements: P2-P1-P2}]
levels: [4]
