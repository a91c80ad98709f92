//! Sum factorisation on a column of bricks: from a field's coefficients to its samples along x, z
//! and y in turn, and from integrands back to integrals by the transposes of those steps.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use super::nodes::BrickNodes;
use super::polynomials::{AlongX, Tabulated};
use super::rule::{BrickRule, Column};
use crate::cells::Cells;
use crate::gather::Window;
use crate::lanes::{LANES, Lanes};
use crate::sample::Sample;
use crate::table::{ROWS, Table, products, with_simd};
use crate::{Integration, Space};

/// One function on its way between nodes and points.
struct Stages<const D: usize> {
    degree: usize,
    /// The number of nodes along each axis.
    counts: [usize; D],
    shapes: Arc<Tabulated>,
    /// The axis along which the function is a derivative of its field, if it is one.
    derivative: Option<usize>,
    has_gradient: bool,
    /// The value and the derivative along x, by node along y and then by node along z.
    along_x: [Vec<Lanes>; 2],
    /// The value and the derivatives along x and z, by plane and then by node along y.
    planes: Vec<Lanes>,
    /// Room for the numbers along one line.
    line: Vec<Lanes>,
}

impl<const D: usize> Stages<D> {
    fn new(
        nodes: &BrickNodes<D>,
        rule: &BrickRule<D>,
        derivative: Option<usize>,
        has_gradient: bool,
    ) -> Self {
        let (count, points) = (nodes.degree + 1, rule.weights.len());
        let parts = if has_gradient { D } else { 1 };
        Self {
            degree: nodes.degree,
            counts: nodes.counts,
            shapes: nodes.polynomials.tabulated(points),
            derivative,
            has_gradient,
            along_x: from_fn(|k| {
                vec![Lanes::ZERO; usize::from(k < parts) * count.pow(D as u32 - 1)]
            }),
            planes: vec![Lanes::ZERO; (D - 2) * points * parts * count],
            line: vec![Lanes::ZERO; 2 * points],
        }
    }
}

/// The table along an axis, alone or `with_derivatives`, and its transpose.
#[inline(always)]
fn tables(shapes: &Tabulated, is_derivative: bool, with_derivatives: bool) -> &[Table; 2] {
    &shapes.tables[usize::from(is_derivative)][usize::from(with_derivatives)]
}

with_simd! {
    /// Takes the `values` of a field to each plane of a column.
    fn enter<const D: usize>(
        simd,
        stages: &'a mut Stages<D>,
        column: &'a Column<D>,
        along: &'a AlongX,
        values: &'a [f64],
    ) {
        let (count, layers) = (stages.degree + 1, (stages.degree + 1).pow(D as u32 - 2));
        let corner = column.brick.map(|brick| brick * stages.degree);
        let (counts, bottom) = (stages.counts, corner[D - 1] * (D - 2));
        for part in 0..1 + usize::from(stages.has_gradient) {
            let order = part + usize::from(stages.derivative == Some(0));
            let (first, shapes) = (corner[0], &along.by_node[order * along.count..][..along.count]);
            let (mut y, mut z) = (0, 0);
            for out in stages.along_x[part].chunks_mut(ROWS) {
                let mut rows = [&values[..0]; ROWS];
                for row in &mut rows {
                    let line = (bottom + z) * counts[1] + corner[1] + y.min(count - 1);
                    *row = &values[line * counts[0] + first..][..shapes.len()];
                    (y, z) = if z + 1 == layers { (y + 1, 0) } else { (y, z + 1) };
                }
                let [a, b, c, d] = rows;
                let sums = products(simd, shapes, #[inline(always)] |k| [a[k], b[k], c[k], d[k]]);
                out.iter_mut().zip(sums).for_each(|(to, from)| *to = from);
            }
        }
        let Stages { shapes, derivative, has_gradient, along_x, planes, .. } = stages;
        let [alone, _] = tables(shapes, *derivative == Some(2), false);
        let [both, _] = tables(shapes, *derivative == Some(2), true);
        for y in (0..count).filter(|_| D == 3) {
            let line = &along_x[0][y * count..];
            if !*has_gradient {
                alone.multiply(simd, line, #[inline(always)] |q, sum| planes[q * count + y] = sum);
                continue;
            }
            both.multiply(simd, line, #[inline(always)] |row, sum| {
                planes[(row / 2 * 3 + row % 2 * 2) * count + y] = sum
            });
            alone.multiply(simd, &along_x[1][y * count..], #[inline(always)] |q, sum| {
                planes[(q * 3 + 1) * count + y] = sum
            });
        }
    }
}

with_simd! {
    /// Writes the function at each point of a plane, to every `stride`-th of `out`.
    fn sample<const D: usize>(
        simd,
        stages: &'a Stages<D>,
        place: (&'a Cells<D>, usize),
        out: &'a mut [Sample<D>],
        stride: usize,
    ) {
        let ((cells, plane), count) = (place, stages.degree + 1);
        let parts = if stages.has_gradient { D } else { 1 };
        let line = |part: usize| match D {
            2 => &stages.along_x[part][..],
            _ => &stages.planes[(plane * parts + part) * count..],
        };
        let [alone, _] = tables(&stages.shapes, stages.derivative == Some(1), false);
        let [both, _] = tables(&stages.shapes, stages.derivative == Some(1), true);
        if !stages.has_gradient {
            return alone.multiply(simd, line(0), #[inline(always)] |q, sum| {
                out[q * stride].value = sum
            });
        }
        both.multiply(simd, line(0), #[inline(always)] |row, sum| match row % 2 {
            0 => out[row / 2 * stride].value = sum,
            _ => out[row / 2 * stride].gradient[1] = sum * cells.frame.inverse[1][1],
        });
        for part in 1..D {
            let axis = 2 * (part - 1);
            alone.multiply(simd, line(part), #[inline(always)] |q, sum| {
                out[q * stride].gradient[axis] = sum * cells.frame.inverse[axis][axis]
            });
        }
    }
}

with_simd! {
    /// The transpose of [`sample`], for an integrand under a rule with these `weights`.
    fn test<const D: usize>(
        simd,
        stages: &'a mut Stages<D>,
        place: (&'a Cells<D>, usize),
        weights: &'a [f64],
        integrand: &'a [Sample<D>],
        stride: usize,
    ) {
        let ((Cells { frame, .. }, plane), count) = (place, stages.degree + 1);
        let Stages { shapes, has_gradient, along_x, planes, line, .. } = stages;
        let parts = if *has_gradient { D } else { 1 };
        for part in 0..parts {
            let has_both = part == 0 && *has_gradient;
            let axis = if part == 0 { 1 } else { 2 * (part - 1) };
            let scale = frame.volume * frame.inverse[axis][axis];
            for (q, &weight) in weights.iter().enumerate() {
                let own = &integrand[q * stride];
                if has_both {
                    line[2 * q] = own.value * frame.volume * weight;
                    line[2 * q + 1] = own.gradient[axis] * scale * weight;
                } else if part == 0 {
                    line[q] = own.value * frame.volume * weight;
                } else {
                    line[q] = own.gradient[axis] * scale * weight;
                }
            }
            let out = match D {
                2 => &mut along_x[part][..],
                _ => &mut planes[(plane * parts + part) * count..],
            };
            let [_, transpose] = tables(shapes, false, has_both);
            transpose.multiply(simd, line, #[inline(always)] |y, sum| out[y] = sum);
        }
    }
}

with_simd! {
    /// The transpose of [`enter`], which adds to a patch's block of nodes. That has rows of some
    /// `width`, and the column's first node at some `start`.
    fn leave<const D: usize>(
        simd,
        stages: &'a mut Stages<D>,
        along: &'a AlongX,
        block: &'a mut [f64],
        start: usize,
        width: usize,
    ) {
        let (count, layers) = (stages.degree + 1, (stages.degree + 1).pow(D as u32 - 2));
        let Stages { shapes, has_gradient, along_x, planes, line, .. } = stages;
        let (parts, points) = (1 + usize::from(*has_gradient), shapes.orders.len());
        let per_plane = if *has_gradient { 3 * count } else { count };
        for (y, part) in (0..count * (D - 2)).flat_map(|y| (0..parts).map(move |own| (y, own))) {
            let has_both = part == 0 && *has_gradient;
            for q in 0..points {
                let own = &planes[q * per_plane + y..];
                if has_both {
                    (line[2 * q], line[2 * q + 1]) = (own[0], own[2 * count]);
                } else {
                    line[q] = own[part * count];
                }
            }
            let (out, [_, transpose]) = (&mut along_x[part][y * count..], tables(shapes, false, has_both));
            transpose.multiply(simd, line, #[inline(always)] |z, sum| out[z] = sum);
        }
        // Here the lanes are summed over, so they take the part of nodes, and nodes that of lanes.
        for (chunk, shapes) in along.by_lane.iter().enumerate() {
            let (mut y, mut z) = (0, 0);
            for first in (0..count * layers).step_by(ROWS) {
                let mut sums = [Lanes::ZERO; ROWS];
                for (rows, shapes) in along_x.iter().zip(shapes).take(parts) {
                    let row = |k: usize| &rows[(first + k).min(rows.len() - 1)].0;
                    let [a, b, c, d] = [row(0), row(1), row(2), row(3)];
                    let own = products(simd, shapes, #[inline(always)] |k| [a[k], b[k], c[k], d[k]]);
                    (0..ROWS).for_each(|k| sums[k] += own[k]);
                }
                for sum in &sums[..ROWS.min(count * layers - first)] {
                    let out = &mut block[start + (z * count + y) * width + chunk * LANES..];
                    match out.first_chunk_mut() {
                        // The lanes beyond the last node add zero.
                        Some(out) => *out = (Lanes(*out) + *sum).0,
                        None => out.iter_mut().zip(sum.0).for_each(|(to, own)| *to += own),
                    }
                    (y, z) = if z + 1 == layers { (y + 1, 0) } else { (y, z + 1) };
                }
            }
        }
    }
}

/// The fields and the test functions of an integration, on one column after another.
pub(crate) struct Columns<'a, const D: usize> {
    rule: &'a BrickRule<D>,
    /// Each function that is sampled, with its field's place among the inputs and its values.
    sampled: Vec<(usize, &'a [f64], Stages<D>)>,
    tests: Vec<Stages<D>>,

    /// The columns of the patch.
    pub patch: Range<usize>,
    /// The present column and plane.
    place: Option<(Column<D>, usize)>,
}

impl<'a, const D: usize> Columns<'a, D> {
    /// The second derivatives of a field are the gradients of its first ones, which are sampled
    /// where it `has_hessian`.
    pub fn new(
        integration: &'a Integration<D>,
        rule: &'a BrickRule<D>,
        has_hessian: &[bool],
        tests: &[&Space<D>],
    ) -> Self {
        let mut sampled = Vec::new();
        let fields = integration.fields.iter().zip(integration.sampled_gradients()).enumerate();
        for (place, (field, is_read)) in fields {
            let Some(nodes) = field.space.bricks().filter(|_| !field.values.is_empty()) else {
                continue;
            };
            for axis in [None].into_iter().chain((0..D).filter(|_| has_hessian[place]).map(Some)) {
                let stages = Stages::new(nodes, rule, axis, is_read && integration.has_gradients);
                sampled.push((place, field.values, stages));
            }
        }
        let new = |(k, space): (usize, &&Space<D>)| {
            let has_flux = integration.has_gradients
                && integration
                    .flat_field
                    .is_none_or(|own| own != k || !integration.tests_flat_field);
            Some(Stages::new(space.bricks()?, rule, None, has_flux))
        };
        let tests = Vec::from_iter(tests.iter().enumerate().filter_map(new));
        Self { rule, sampled, tests, patch: 0..0, place: None }
    }

    /// Goes to a plane. Those of a column must come in their order.
    pub fn enter(&mut self, column: &Column<D>, plane: usize) {
        self.place = Some((*column, plane));
        for (_, values, stages) in self.sampled.iter_mut().filter(|_| plane == 0) {
            let along = stages.shapes.along_x(column.points);
            enter(stages, column, &along, values);
        }
    }

    fn plane(&self) -> usize {
        self.place.as_ref().map_or(0, |(_, plane)| *plane)
    }

    /// The number of each lane's first point, among all the rule's with x running fastest.
    pub fn first_points(&self) -> [usize; LANES] {
        let Some((column, plane)) = &self.place else { return [0; LANES] };
        let (counts, points) = (self.rule.counts(), self.rule.weights.len());
        let z = (column.brick[D - 1] * points + plane) * (D - 2);
        column.points.map(|x| x + counts[0] * (column.brick[1] * points + counts[1] * z))
    }

    /// Writes each field at each point, with `stride` samples for a point.
    pub fn sample(&self, cells: &Cells<D>, out: &mut [Sample<D>], stride: usize) {
        for (place, _, stages) in self.sampled.iter().filter(|own| own.2.derivative.is_none()) {
            sample(stages, (cells, self.plane()), &mut out[*place..], stride);
        }
    }

    /// Writes the second derivatives of the field at this `place`, point by point.
    pub fn write_hessians(&self, cells: &Cells<D>, place: usize, out: &mut Vec<[[Lanes; D]; D]>) {
        let mut samples = vec![Sample::ZERO; self.rule.weights.len()];
        out.resize(samples.len(), [[Lanes::ZERO; D]; D]);
        for (_, _, stages) in self.sampled.iter().filter(|own| own.0 == place) {
            let Some(axis) = stages.derivative else { continue };
            sample(stages, (cells, self.plane()), &mut samples, 1);
            for (hessian, own) in out.iter_mut().zip(&samples) {
                hessian[axis] = own.gradient_times(Some(cells.frame.inverse[axis][axis]));
            }
        }
    }

    /// Takes an integrand for each test space, point by point. After a column's last plane, it adds
    /// their integrals to the patch's blocks.
    pub fn add_integrals(
        &mut self,
        cells: &Cells<D>,
        integrands: &[Sample<D>],
        blocks: &mut [Window<f64>],
    ) {
        let Some((column, plane)) = &self.place else { return };
        let stride = self.tests.len();
        for (k, (stages, block)) in self.tests.iter_mut().zip(blocks).enumerate() {
            test(stages, (cells, *plane), &self.rule.weights, &integrands[k..], stride);
            if plane + 1 == self.rule.planes() {
                let (along, reach) = (
                    stages.shapes.along_x(column.points),
                    self.rule.reach(stages.degree, &self.patch),
                );
                let [x, y] =
                    [0, 1].map(|axis| column.brick[axis] * stages.degree - reach[axis].start);
                leave(stages, &along, block.values, y * reach[0].len() + x, reach[0].len());
            }
        }
    }
}
