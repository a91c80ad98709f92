title: Stokes projection of the Burggraf flow (MP-Bur)
problem: stokes-projection
parameters: {Re: 1, chi: 8}
define:
  g: x^5/5 - x^4/2 + x^3/3
  g1: x^4 - 2*x^3 + x^2
  g2: 4*x^3 - 6*x^2 + 2*x
  k: y^4 - y^2
  k1: 4*y^3 - 2*y
  k2: 12*y^2 - 2
mesh: square
exact:
  velocity: [chi*g1*k1, -chi*g2*k]
  pressure: chi/Re*(24*y*g + g2*k1) + chi^2/2*g1^2*(k*k2 - k1^2)
schemes:
  - elements: [P1-P1, P1-P0]
    penalty: [1e-7, Re^(1/3)*h^(2/3), Re^(1/2)*h, Re*h^2]
levels: [20, 40]
