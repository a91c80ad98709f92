# `natconv check FILE` lists this study's runs, and `natconv run FILE` computes them.
# `natconv new NAME --from CASE` starts from a published benchmark; `natconv new --help` lists them.
title: A cavity heated from the side

# Any number may be a formula. A list of values, such as Ra: [1e3, 1e4], sweeps a parameter.
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}

# Or cube, {box: [[0, 2], [0, 1]], cells: [2, 1]}, or a Gmsh file: {file: room.msh}.
mesh: square

# A wall takes a velocity, and a temperature or a heat_flux. The default is no slip and insulation.
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}

# Errors are measured against this finer solution. If you know the solution, give it in its place:
#   exact: {velocity: [..., ...], pressure: ..., temperature: ...}
# With neither, the study measures Nusselt numbers alone.
reference: {elements: P2-P1-P2, level: 64}

# Without this key the problem is steady.
# time: {scheme: bdf2, end: 10, step: h}

schemes:
  # Linear elements need a penalty, which may depend on the mesh size h.
  - elements: P1-P1-P1
    penalty: Re^(1/2)*h
    expect: {u_l2: {at_least: 1}}
  # Taylor–Hood needs none.
  - elements: P2-P1-P2

# Level n cuts each edge of the mesh into n parts. A Gmsh file takes 1, 2, 4, ...
levels: [8, 16, 32]
