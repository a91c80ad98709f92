problem: inf-sup
mesh: {box: [[0, 1], [0, 1.2], [0, 0.7]]}
levels: [2, 4]
schemes: [{elements: [P1-P0, P1-P1, P1b-P1, P2-P0, P2-P1]}]
