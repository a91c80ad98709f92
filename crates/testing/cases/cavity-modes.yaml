parameters: {Ra: 5e3, Pr: 0.1, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
initial: {temperature: 0.5 - x}
stability: true
levels: [12]
schemes: [{elements: P1-P1-P1, penalty: Re^(1/2)*h}, {elements: P2-P1-P2}]
