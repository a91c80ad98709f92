title: A source in a ring with an open rim
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {file: ring.msh, curved: true}
boundary:
  inner: {velocity: [x + y, y - x + 0.1], temperature: 1}
  outer: {velocity: open, heat_flux: -theta}
quantities:
  outflow: integral(u*x + v*y, outer)/1.625
  lift: force_y(inner)
  loss: nusselt(outer)
schemes: [{elements: P2-P1-P2}]
levels: [1, 2]
