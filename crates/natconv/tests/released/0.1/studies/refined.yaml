parameters: {Ra: 1e3, Pr: 1, Re: 10}
mesh: {file: wedge.msh}
boundary: {floor: {temperature: t, velocity: [x*(2 - x), 0]}}
initial: {velocity: [0, 0]}
source: {force: [y, 0], heat: 1}
time: {scheme: bdf1, end: 0.3, step: 0.1}
schemes: [{elements: P2-P1-P2}]
levels: [1, 2]
