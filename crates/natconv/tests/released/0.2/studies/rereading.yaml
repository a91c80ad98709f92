title: A reading that replaces every key that it may
parameters: {Ra: 1, Pr: 1, Re: 1}
mesh: square
exact: {temperature: x^2}
schemes: [{elements: P1-P1-P1, penalty: h}]
levels: [4, 8]
published:
  file: printed.csv
  source: Made-up numbers, to fill the audit.
  readings:
    - note: Another problem.
      with:
        parameters: {Ra: 2, Pr: 1, Re: 1}
        define: {bump: 2*x^2}
        mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}
        exact: {temperature: bump}
        boundary: {right: {heat_flux: exact}}
        periodic: [[bottom, top]]
        gravity: [1, 0]
        material: {conductivity: 1 + theta}
        regions: {near: {where: 0.5 - x, drag: 1}}
        quadrature: 6
        initial: {temperature: bump}
        time: {scheme: bdf1, end: 1, step: 0.5}
        quantities: {heat: integral(theta)}
        schemes: [{elements: P1-P1-P1, penalty: h}]
