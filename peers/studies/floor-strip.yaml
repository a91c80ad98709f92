title: A hot strip on the floor, to six digits
parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}
# The unit square, with the strip from x = 0.4 to 0.6. The flux is infinite at the strip's ends, so
# six layers of triangles shrink towards each of them, by a factor of five a layer.
mesh: {file: floor-strip.msh}
boundary:
  strip: {temperature: 1}
  left: {temperature: 0}
  right: {temperature: 0}
quantities: {heat: 0.2*nusselt(strip)}
schemes: [{elements: P6-P5-P6}]
levels: [1]
benchmarks:
  - {quantity: heat, value: 2.518100615, source: NGSolve at degrees 8 and 10}
