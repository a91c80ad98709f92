problem: stokes-projection
parameters: {Re: 2}
mesh: cube
exact: {velocity: [sin(y), sin(z), sin(x)], pressure: x*y*z}
schemes: [{elements: [P1-P0, P2-P1], penalty: h}]
levels: [2, 3]
