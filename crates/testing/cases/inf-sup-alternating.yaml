problem: inf-sup
mesh: {box: [[0, 1.7], [0, 1]], cells: [2, 1], diagonals: alternating}
levels: [3, 8]
schemes: [{elements: [P1-P0, P1-P1, P2-P1, P2-P2]}]
