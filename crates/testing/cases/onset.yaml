parameters: {Ra: 1500, Pr: 1, Re: 1}
mesh: {box: [[0, pi/3.117], [0, 1]]}
boundary: {left: {velocity: slip}, right: {velocity: slip}, bottom: {temperature: 1}, top: {temperature: 0}}
initial: {temperature: 1 - y}
stability: {critical: Ra, about: initial}
levels: [4, 8]
schemes: [{elements: P2-P1-P2}]
