title: The heated cube to five digits
parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: cube
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: Q17-Q15-Q17}]
levels: [1]
benchmarks:
  - {quantity: "nusselt:left", value: 4.33696389, source: A spectral calculation at degrees 48 and 56}
