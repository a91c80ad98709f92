parameters: {Ra: 1e3, Pr: 1, Re: 10}
mesh: {files: [wedge.msh, wedge-fine.msh]}
boundary: {7: {temperature: x^2}}
source: {heat: 1}
schemes: [{elements: P1-P1-P1, penalty: h}]
