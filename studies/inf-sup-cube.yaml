title: The inf-sup constant, in the cube
description: The pairs of the study inf-sup, on tetrahedra.
problem: inf-sup
mesh: cube
schemes:
  - elements: [P1-P1, P1-P0, P1b-P1, P2-P0, P2-P1]
levels: [3, 4, 6]
full:
  levels: [3, 6, 9, 12]
