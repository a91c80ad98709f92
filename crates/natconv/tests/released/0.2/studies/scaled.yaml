title: A scaled wedge, marched with a step that does not shrink
parameters: {Ra: 1e3, Pr: 1, Re: 10}
mesh: {file: wedge.msh, scale: 0.8}
boundary: {floor: {temperature: erf(2*x)}}
time: {scheme: bdf2, end: 0.1*floor(4.5), step: 0.1}
schemes: [{elements: P2-P1-P2}]
levels: [1, 2, 4]
