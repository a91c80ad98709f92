title: A reading that changes the problem
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
exact: {temperature: x^2}
time: {scheme: bdf1, end: h*ceil(0.3/h), step: h}
schemes: [{elements: P1-P1-P1, penalty: h}]
levels: [4, 8]
published:
  file: printed.csv
  source: Made-up numbers, to fill the audit.
  readings:
    - {with: {exact: {temperature: 2*x^2}}, note: Twice the temperature.}
