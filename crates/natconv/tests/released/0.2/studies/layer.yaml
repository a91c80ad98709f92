title: A shaken layer under a wavy lid
parameters: {Ra: 1e3, Pr: 1, Re: 3}
mesh: {box: [[0, 2], [0, 1]], cells: [4, 2]}
periodic: [[left, right]]
gravity: [sin(2*pi*t), -1]
boundary:
  bottom: {velocity: slip, temperature: 1}
  top: {shape: y - 1 - sin(2*pi*x)/25, heat_flux: -3*theta}
initial: {temperature: 1 - 3*y/4}
time: {scheme: bdf2, end: 12, step: 0.1, average_from: 9}
quantities:
  drift: mean(u)
  vorticity: at(dx(v) - dy(u), 0.7, 0.4)
schemes: [{elements: P2-P1-P2}]
levels: [1, 2]
