description: A layer that is heated from below, whose rolls lie off the seam.
parameters: {Ra: 5000, Pr: 1, Re: sqrt(Ra)}
mesh: {box: [[0, 2], [0, 1]], cells: [2, 1]}
boundary: {bottom: {temperature: 1/2}, top: {temperature: -1/2, velocity: slip}}
periodic: [[left, right]]
initial: {temperature: 1/2 - y + sin(pi*x + 0.4)*sin(pi*y)/10}
time: {scheme: bdf2, step: 1/2, end: 10}
quantities:
  vrms: mean(u*u + v*v)^(1/2)
  probe: at(u, 0.01, 0.8)
schemes: [{elements: P1-P1-P1, penalty: Re^(1/2)*h}, {elements: P2-P1-P2}]
levels: [8]
