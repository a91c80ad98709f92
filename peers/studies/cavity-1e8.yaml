title: The heated square at Ra = 1e8, to six digits
parameters: {Ra: 1e8, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], cells: [10, 10], grading: [25, 10]}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: Q8-Q7-Q8}]
levels: [1]
benchmarks:
  - {quantity: "nusselt:left", value: 30.22503586, source: NGSolve at degree 11 on two meshes}
