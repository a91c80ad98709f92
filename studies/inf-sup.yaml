title: The inf-sup constant, on parallel diagonals
description: >-
  The condition that linear elements lack. P1-P1 has seven spurious pressures on every level, and P1-P0 has
  4n − 3. The constant of both falls with h, and that of the stable pairs does not.
  Compare inf-sup-alternating and inf-sup-cube.
problem: inf-sup
mesh: square
schemes:
  - elements: [P1-P1, P1-P0, P1b-P1, P2-P0, P2-P1]
levels: [4, 8, 16, 32]
full:
  levels: [4, 8, 16, 32, 64, 128]
