title: A cavity by elements of rising degree
parameters: {Ra: 1e3, Pr: 0.71, Re: sqrt(Ra/Pr), k: [3, 4, 5]}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes:
  - {elements: P(k)-P(k-1)-P(k), levels: [2]}
  - {elements: Q(2*k)-Q(2*k-2)-Q(2*k), levels: [1]}
  - {elements: Q2-Q1-Q2, levels: [4]}
