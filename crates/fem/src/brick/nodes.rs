//! The nodes of a tensor-product space, and its functions at single points.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use natconv_mesh::{Barycentric, Facet, GridLines, Point};
use natconv_support::kronecker::Factor;

use super::polynomials::{Polynomials, Values, gauss_points};
use crate::Pattern;
use crate::element::NodeValues;

/// The nodes of all bricks. They form one grid, which is numbered with x running fastest.
pub struct BrickNodes<const D: usize> {
    pub(crate) lines: GridLines<D>,
    pub(crate) degree: usize,
    pub(super) polynomials: Arc<Polynomials>,
    /// The number of nodes along each axis.
    pub counts: [usize; D],
}

/// The numbers of some entries of an array with these `counts`, a row along x at a time. Each row
/// comes with its places along y and z.
pub(super) fn rows<const D: usize>(
    counts: [usize; D],
    ranges: [Range<usize>; D],
) -> impl Iterator<Item = ([usize; 2], Range<usize>)> {
    let layers = ranges.get(2).cloned().unwrap_or(0..1);
    let (along_x, along_y) = (ranges[0].clone(), ranges[1].clone());
    layers.flat_map(move |z| along_y.clone().map(move |y| [y, z])).map(move |[y, z]| {
        let first = (z * counts[1] + y) * counts[0];
        ([y, z], first + along_x.start..first + along_x.end)
    })
}

impl<const D: usize> BrickNodes<D> {
    pub(crate) fn new(lines: &GridLines<D>, degree: usize) -> Self {
        let counts = lines.counts().map(|bricks| bricks * degree + 1);
        Self { lines: lines.clone(), degree, polynomials: Polynomials::of(degree), counts }
    }

    /// A node's place along each axis.
    pub fn index(&self, node: usize) -> [usize; D] {
        from_fn(|axis| node / self.counts[..axis].iter().product::<usize>() % self.counts[axis])
    }

    /// The brick and the fraction of it at which a place along an axis lies.
    fn home(&self, place: usize) -> (usize, f64) {
        let brick = place.saturating_sub(1) / self.degree;

        (brick, self.polynomials.nodes[place - brick * self.degree])
    }

    /// The coordinates of the nodes along an axis.
    pub fn coordinates(&self, axis: usize) -> Vec<f64> {
        (0..self.counts[axis]).map(|place| self.coordinate(axis, place)).collect()
    }

    pub(crate) fn coordinate(&self, axis: usize, place: usize) -> f64 {
        let (brick, fraction) = self.home(place);
        let ends = &self.lines.along(axis)[brick..];
        (1.0 - fraction) * ends[0] + fraction * ends[1]
    }

    /// A cell at a node, and the node's coordinates in it.
    pub(crate) fn place(&self, node: usize) -> (usize, Barycentric) {
        let homes = self.index(node).map(|place| self.home(place));
        self.lines.place(homes.map(|own| own.0), homes.map(|own| own.1))
    }

    fn ranges(&self, brick: [usize; D]) -> [Range<usize>; D] {
        brick.map(|own| own * self.degree..(own + 1) * self.degree + 1)
    }

    /// The nodes of a cell's brick.
    pub(crate) fn of_cell(&self, cell: usize) -> impl Iterator<Item = usize> + use<D> {
        rows(self.counts, self.ranges(self.lines.index(cell))).flat_map(|(_, row)| row)
    }

    /// The places, among a brick's nodes, of those on the side that holds a facet.
    pub(crate) fn on_facet(&self, Facet { cell, opposite }: Facet) -> Vec<usize> {
        let Some((across, is_far)) = self.lines.side(cell, opposite) else { return vec![] };
        let layer = usize::from(is_far) * self.degree;
        let ranges =
            from_fn(|axis| if axis == across { layer..layer + 1 } else { 0..self.degree + 1 });
        rows([self.degree + 1; D], ranges).flat_map(|(_, row)| row).collect()
    }

    /// The polynomials along each axis at a point, differentiated along one `axis`, each with the
    /// range outside which they are zero.
    fn factors(
        &self,
        cell: usize,
        lambda: &Barycentric,
        axis: Option<usize>,
    ) -> [(Values, Range<usize>); D] {
        let mut factors = self.lines.fractions(cell, lambda).map(|x| self.polynomials.values(x));
        if let Some(axis) = axis {
            let ends = &self.lines.along(axis)[self.lines.index(cell)[axis]..];
            let mut derivatives = self.polynomials.differentiated(&factors[axis].0);
            derivatives.iter_mut().for_each(|own| *own /= ends[1] - ends[0]);
            factors[axis] = (derivatives, 0..self.degree + 1);
        }
        factors
    }

    /// The value at a point, or the derivative along an `axis`, of the shape functions that have
    /// these `places` among a brick's.
    pub(crate) fn shapes(
        &self,
        (cell, lambda): (usize, &Barycentric),
        axis: Option<usize>,
        places: impl Iterator<Item = usize>,
    ) -> NodeValues {
        let (factors, count) = (self.factors(cell, lambda, axis), self.degree + 1);
        let shape = |place: usize| {
            factors
                .iter()
                .fold((1.0, place), |(own, rest), (values, _)| {
                    (own * values[rest % count], rest / count)
                })
                .0
        };
        places.map(shape).collect()
    }

    /// The same of the field that has these `values`.
    pub(crate) fn read(
        &self,
        values: &[f64],
        (cell, lambda): (usize, &Barycentric),
        axis: Option<usize>,
    ) -> f64 {
        let factors = self.factors(cell, lambda, axis);
        let first = self.lines.index(cell).map(|brick| brick * self.degree);
        let ranges = from_fn(|k| first[k] + factors[k].1.start..first[k] + factors[k].1.end);
        let along_x = &factors[0].0[factors[0].1.clone()];
        let of_row = |(places, row): ([usize; 2], Range<usize>)| {
            let sum: f64 =
                values[row].iter().zip(along_x).map(|(value, shape)| value * shape).sum();
            (1..D).fold(sum, |own, k| own * factors[k].0[places[k - 1] - first[k]])
        };
        rows(self.counts, ranges).map(of_row).sum()
    }

    /// The matrix that takes values at the nodes along an axis to those at some rising `points`, or
    /// to the derivatives there.
    pub(crate) fn interpolation(
        &self,
        axis: usize,
        points: &[f64],
        differentiates: bool,
    ) -> Factor {
        let lines = self.lines.along(axis);
        let brick_of = |x: f64| lines[1..lines.len() - 1].partition_point(|&line| line < x);
        let (mut matrix, mut first) = (Factor::zeros([points.len(), self.counts[axis]]), 0);
        for same in points.chunk_by(|a, b| brick_of(*a) == brick_of(*b)) {
            let brick = brick_of(same[0]);
            let width = lines[brick + 1] - lines[brick];
            let at = |x: &f64| match self.polynomials.values((x - lines[brick]) / width).0 {
                own if differentiates => {
                    self.polynomials.differentiated(&own).iter().map(|d| d / width).collect()
                }
                own => own,
            };
            let values: Vec<Values> = same.iter().map(at).collect();
            matrix.add_block(
                [first, brick * self.degree],
                [same.len(), self.degree + 1],
                |i, j| values[i][j],
            );
            first += same.len();
        }
        matrix
    }

    /// The points along an axis of the Gauss rule that is exact for a `degree`.
    pub fn gauss_points(&self, axis: usize, degree: usize) -> Vec<f64> {
        let rule = gauss_points(degree / 2 + 1);
        let bricks = self.lines.along(axis).windows(2);
        bricks
            .flat_map(|ends| rule.iter().map(|(x, _)| ends[0] + x * (ends[1] - ends[0])))
            .collect()
    }

    /// The points of a grid with these coordinates, in the order of nodes.
    pub fn points_of(coordinates: &[Vec<f64>; D]) -> Vec<Point<D>> {
        let counts = coordinates.each_ref().map(Vec::len);
        let point = |places: [usize; 2], x: f64| {
            from_fn(|k| if k == 0 { x } else { coordinates[k][places[k - 1]] })
        };
        let all = rows(counts, counts.map(|count| 0..count));
        all.flat_map(|(places, _)| coordinates[0].iter().map(move |&x| point(places, x))).collect()
    }

    /// The integrals along an axis of the products of its functions with those of a `trial` space.
    /// Each is differentiated as often as `orders` says.
    pub fn line_matrix(&self, trial: &Self, axis: usize, orders: [usize; 2]) -> Factor {
        let rule = gauss_points(self.degree.max(trial.degree) + 1);
        let [own, other] = [self, trial].map(|own| own.polynomials.tabulated(rule.len()));
        let unit = |i: usize, j: usize| {
            let term =
                |q: usize| rule[q].1 * own.orders[q][orders[0]][i] * other.orders[q][orders[1]][j];
            (0..rule.len()).map(term).sum::<f64>()
        };
        let size = [self.degree + 1, trial.degree + 1];
        let units = Vec::from_iter((0..size[0] * size[1]).map(|k| unit(k / size[1], k % size[1])));
        let mut matrix = Factor::zeros([self.counts[axis], trial.counts[axis]]);
        for (brick, ends) in self.lines.along(axis).windows(2).enumerate() {
            let scale = (ends[1] - ends[0]).powi(1 - (orders[0] + orders[1]) as i32);
            let first = [brick * self.degree, brick * trial.degree];
            matrix.add_block(first, size, |i, j| scale * units[i * size[1] + j]);
        }
        matrix
    }

    /// The integral of each shape function.
    pub(crate) fn volumes(&self) -> Vec<f64> {
        (0..D).rev().fold(vec![1.0], |outer, axis| {
            let masses = self.line_matrix(self, axis, [0, 0]).dense();
            let lengths =
                Vec::from_iter(masses.col_iter().map(|column| column.iter().sum::<f64>()));
            outer.iter().flat_map(|own| lengths.iter().map(move |length| own * length)).collect()
        })
    }

    /// The nodes of a `trial` space that share a brick with a place along an axis.
    pub(super) fn neighbours(&self, trial: &Self, axis: usize, place: usize) -> Range<usize> {
        let (first, end) = (place.saturating_sub(1) / self.degree, place / self.degree + 1);
        first * trial.degree..trial.counts[axis].min(end * trial.degree + 1)
    }

    /// The entries of a bilinear form with a `trial` space.
    pub(crate) fn pattern(&self, trial: &Self) -> Pattern {
        let mut pattern = Pattern { starts: vec![0], columns: vec![] };
        for index in (0..self.counts.iter().product()).map(|node| self.index(node)) {
            let ranges = from_fn(|axis| self.neighbours(trial, axis, index[axis]));
            for (_, row) in rows(trial.counts, ranges) {
                pattern.columns.extend(row.start as u32..row.end as u32);
            }
            pattern.starts.push(pattern.columns.len());
        }
        pattern
    }
}
