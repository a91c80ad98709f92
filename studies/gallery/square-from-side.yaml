title: A square heated from the side
description: Air between a hot and a cold wall, at Ra = 10⁶. This is de Vahl Davis's cavity.
# Re only sets the unit of velocity. This one keeps speeds below one.
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
# The boundary layers are thin, so the cells are finer at the walls.
mesh: {box: [[0, 1], [0, 1]], grading: 6}
# A wall that is not named has no slip, and is insulated.
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
schemes: [{elements: P2-P1-P2}]
levels: [16, 24, 36]
benchmarks:
  - {quantity: "nusselt:left", value: 8.8252, source: "Le Quéré 1991, from a transcription"}
full:
  levels: [32, 64, 128]
