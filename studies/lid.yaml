title: The lid-driven cavity at Re = 1000
description: >-
  The lid moves along +x, and its two corners are at rest. That costs the lid half a cell at each
  end, so the mesh is graded towards the walls. With Ra = 0 the temperature plays no part.
parameters: {Ra: 0, Pr: 1, Re: 1000}
mesh: {box: [[0, 1], [0, 1]], grading: 16}
boundary:
  top: {velocity: [1, 0]}
schemes:
  - elements: P2-P1-P1
levels: [16, 32, 64]
lines:
  centreline: {field: u, from: [0.5, 0], to: [0.5, 1]}
points:
  probe: {field: u, at: [0.5, 0.1719]}
benchmarks:
  - quantity: u_probe_value
    value: -0.3885691
    source: Botella and Peyret 1998, from a transcription
full:
  levels: [16, 32, 64, 128]
