title: The heated square to eight digits
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], grading: [8, 5]}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: Q10-Q9-Q10}]
levels: [4]
benchmarks:
  - {quantity: "nusselt:left", value: 8.8252015825, source: NGSolve at degrees 8 and 10}
