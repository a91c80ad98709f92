title: The inf-sup constant, on alternating diagonals
description: The pairs of the study inf-sup, with every other diagonal flipped.
problem: inf-sup
mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}
schemes:
  - elements: [P1-P1, P1-P0, P1b-P1, P2-P0, P2-P1]
levels: [4, 8, 16, 32]
full:
  levels: [4, 8, 16, 32, 64, 128]
