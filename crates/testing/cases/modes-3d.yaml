parameters: {Ra: 2e3, Pr: 0.3, Re: 30}
mesh: {box: [[0, 1], [0, 1.3], [0, 0.8]]}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}, front: {velocity: slip}}
initial: {temperature: 0.5 - x}
stability: true
levels: [3]
schemes: [{elements: P2-P1-P2}, {elements: P1b-P1-P1}]
