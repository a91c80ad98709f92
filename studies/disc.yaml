title: The proven orders on a disc
description: >-
  The paper's theory assumes a smooth domain, and its tests use a square. Here a manufactured flow
  with no slip on the unit circle is solved on unrelated, unstructured meshes that approach the disc.
parameters: {Ra: 1e3, Pr: 0.71, Re: 10}
define: {s: 1 - x^2 - y^2, g: 1 + x/2}
mesh:
  files: [meshes/disc-1.msh, meshes/disc-2.msh, meshes/disc-3.msh, meshes/disc-4.msh]
exact:
  velocity: [-y*s*g, x*s*g - s^2/8]
  pressure: sin(2*x)*y
  temperature: s*cos(x + 2*y)
schemes:
  - {elements: P1-P1-P1, penalty: 1e-7}
  - elements: P1-P1-P1
    penalty: Re^(1/3)*h^(2/3)
    expect: {u_l2: {at_least: 2/3}, theta_l2: {at_least: 2/3}}
  - elements: P1-P1-P1
    penalty: Re^(1/2)*h
    expect: {u_l2: {at_least: 1}, theta_l2: {at_least: 1}}
  - {elements: P1-P1-P1, penalty: Re*h^2}
  - {elements: P2-P1-P2, expect: {u_l2: {at_least: 3}, theta_l2: 3}}
