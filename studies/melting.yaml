title: Do linear elements serve for melting?
description: >-
  Octadecane melts from a hot wall, by linear elements under the paper's four laws and by Taylor–Hood.
  The quantity “lost” is the share of the heat coming in that the penalty destroys, since the flow is not
  divergence-free. The two proven laws lose most of it on every level, and melt far too little; Re·h² recovers only on fine meshes.
  A tiny penalty loses next to none, and serves, though Taylor–Hood reaches the same accuracy in less time.
parameters: {Ra: 3.27e5, Pr: 56.2, Re: 1, Ste: 0.045, r: 0.025}
define:
  phi: (1 + tanh(theta/r))/2
mesh: square
material:
  drag: 1e6*(1 - phi)^2/(phi^3 + 1e-6)
  enthalpy: theta + phi/Ste
quadrature: 8
boundary:
  left: {temperature: 1}
  right: {temperature: -3*r}
initial: {temperature: -3*r}
time: {scheme: bdf2, end: 80, step: 160*h}
quantities:
  liquid: mean(phi)
  lost: Re*Pr*integral(u*dx(theta) + v*dy(theta))/nusselt(left)
show: [phi]
schemes:
  - elements: P1-P1-P1
    penalty: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
  - elements: P2-P1-P2
levels: [16, 20, 24]
full:
  levels: [20, 40, 80]
