problem: inf-sup
mesh: {box: [[0, 1.4], [0, 1]]}
schemes: [{elements: [P1-P1, P2-P1]}]
levels: [3, 4, 6]
