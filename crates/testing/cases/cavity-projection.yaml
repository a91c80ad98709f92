title: Stokes projection of the heated cavity flow (MP-NC)
problem: stokes-projection
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
initial: {temperature: 0.5 - x}
reference: {elements: P2-P1-P2, penalty: 0, level: 320}
schemes:
  - elements: [P1-P1, P1-P0]
    penalty: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
levels: [20, 40]
