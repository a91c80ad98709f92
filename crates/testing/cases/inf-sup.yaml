problem: inf-sup
mesh: square
levels: [4, 8, 16]
schemes: [{elements: [P1-P0, P1-P1, P1b-P1, P2-P0, P2-P1]}]
