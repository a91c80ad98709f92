title: Stokes projection of the heated cavity flow (MP-NC)
description: >-
  Tables 7 to 10 of the paper. A fine Taylor–Hood solution of the heated cavity is projected. The
  last two laws are those that the second and third printed columns appear to follow.

  The expected orders are the proven lower bounds. P1-P0 is not yet asymptotic below n = 160, so
  its bounds are stated for the full size only.
problem: stokes-projection
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary:
  left: {temperature: 0.5}
  right: {temperature: -0.5}
initial: {temperature: 0.5 - x}
reference: {elements: P2-P1-P2, penalty: 0, level: 160}
schemes:
  - &constant {elements: [P1-P1, P1-P0], penalty: 1e-7}
  - elements: P1-P1
    penalty: Re^(1/3)*h^(2/3)
    expect: &two_thirds {u_l2: {at_least: 2/3}, u_h1: {at_least: 2/3}, p_l2: {at_least: 1/3}}
  - {elements: P1-P0, penalty: Re^(1/3)*h^(2/3)}
  - elements: P1-P1
    penalty: Re^(1/2)*h
    expect: &first_order {u_l2: {at_least: 1}, u_h1: {at_least: 1/2}}
  - {elements: P1-P0, penalty: Re^(1/2)*h}
  - &others
    elements: [P1-P1, P1-P0]
    penalty: [Re*h^2, 10*Re^(1/3)*h^(2/3), 10*Re^(1/2)*h]
levels: [20, 40, 80]
published:
  file: published/printed-errors.csv
  source: >-
    Danaila, Legrand and Luddens, On the convergence of a low order Lagrange finite element
    approach for natural convection problems.
  where: {case: MP-NC}
  readings:
    - where: {penalty: Re^(1/3)*h^(2/3)}
      penalty: 10*Re^(1/3)*h^(2/3)
      note: &tenfold >-
        The digits are those of ten times the labelled γ. This is an inference from the match,
        which the authors have not confirmed.
    - {where: {penalty: Re^(1/2)*h}, penalty: 10*Re^(1/2)*h, note: *tenfold}
  causes:
    - where: {quantity: p_l2, penalty: 1e-7}
      note: >-
        The printed pressure is far larger than ours. It behaves like the reference's own
        divergence error divided by γ, a term that our projection leaves out; this is an inference.
full:
  reference: {elements: P2-P1-P2, penalty: 0, level: 500}
  schemes:
    - *constant
    - {elements: [P1-P1, P1-P0], penalty: Re^(1/3)*h^(2/3), expect: *two_thirds}
    - {elements: [P1-P1, P1-P0], penalty: Re^(1/2)*h, expect: *first_order}
    - *others
  levels: [20, 40, 80, 160, 320]
