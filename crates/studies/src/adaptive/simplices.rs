//! The marking of simplices: bisections that share the error equally, and geometric layers at the
//! vertices where the flow is singular.

use std::collections::BTreeSet;
use std::sync::Arc;

use natconv_flow::solve::Indicator;
use natconv_mesh::{Domain, Locator, Marks, Mesh};

use super::equidistribution::{CellError, largest_share};

/// A cycle bisects a cell at most this often, and adds at most this many layers at a vertex.
const MOST_BISECTIONS: f64 = 4.0;
const MOST_LAYERS: f64 = 3.0;

/// The cells grow in number by at most this factor in a cycle, before the mesh is made to conform.
const MOST_GROWTH: f64 = 3.0;

/// Whole bisections may leave a cell this many times its share of the error.
const OVERSHOOT: f64 = 4.0;

/// A singular vertex gets this fraction of a cell's share, since the indicators show too little of
/// its error, and layers are cheap.
const SINGULAR_SHARE: f64 = 0.01;

/// A vertex is singular if each of its cells has this fraction of the error of any cell around them.
const PROMINENCE: f64 = 0.5;

/// Its error must also follow no higher power of the size than this.
const SINGULAR_POWER: f64 = 10.0;

/// The coordinates cannot tell the corners of a cell apart much below this fraction of the domain.
const SMALLEST_CELL: f64 = 1e-11;

/// A point this near a cell, in barycentric coordinates, touches it.
const TOUCHING: f64 = 1e-6;

/// A mesh with the errors of its cells.
pub(super) struct Cells<'a> {
    pub domain: &'a Domain,
    pub indicators: &'a [Indicator],
    /// The degree of those indicators, and that of the next cycle.
    pub degrees: [usize; 2],
    /// The points at which values are taken.
    pub places: &'a [[f64; 3]],
    /// A cell with more than this fraction of the volume is bisected, whatever its error.
    pub largest: f64,
    /// Whether a front moves through them.
    pub has_front: bool,
}

impl Cells<'_> {
    /// The marks that bring the error to a `target`.
    pub fn marks(&self, target: f64) -> Marks {
        match self.domain.dimension() {
            2 => self.marks_on::<2>(Arc::new(self.domain.mesh()), target),
            _ => self.marks_on::<3>(Arc::new(self.domain.mesh()), target),
        }
    }

    fn marks_on<const D: usize>(&self, mesh: Arc<Mesh<D>>, target: f64) -> Marks {
        let errors =
            Vec::from_iter(self.indicators.iter().map(|own| CellError::new(own, self.degrees)));
        let fraction = |cell: usize| mesh.simplex(cell).volume / mesh.volume();
        let can_shrink = |cell: usize| fraction(cell) > SMALLEST_CELL.powi(D as i32);
        let least = self.least_bisections(&mesh);
        let mut singular = singular_vertices(&mesh, &errors);
        singular.retain(|(_, cells)| {
            !self.has_front
                && cells.iter().all(|&cell| can_shrink(cell) && !self.indicators[cell].is_rough)
        });

        let plan = |share: f64| {
            let wanted = |(cell, own): (usize, &CellError)| {
                let count = own.parts(share, D).log2().round().clamp(
                    0.0,
                    if self.has_front { MOST_BISECTIONS - 1.0 } else { MOST_BISECTIONS },
                );
                u8::from(can_shrink(cell)) * (count as u8).max(least[cell])
            };
            let bisections = Vec::from_iter(errors.iter().enumerate().map(wanted));
            // What one cell cannot reach in this cycle is not made up for by the others.
            let after = |(own, &count): (&CellError, &u8)| {
                own.after(f64::from(1 << count), D).min(OVERSHOOT * share * f64::from(1 << count))
            };
            let mut left = Vec::from_iter(errors.iter().zip(&bisections).map(after));
            let mut marks = Marks { bisections, layers: vec![] };
            for (vertex, cells) in &singular {
                let error: f64 = cells.iter().map(|&cell| self.indicators[cell].error).sum();
                // The energy of a square root, the usual singularity, follows the cell's size.
                let wanted = (SINGULAR_SHARE * share / error).log(Marks::LAYER_RATIO);
                let count = wanted.round().clamp(0.0, MOST_LAYERS) as usize;
                marks.layers.extend(std::iter::repeat_n(*vertex, count));
                for &cell in cells {
                    marks.bisections[cell] = least[cell];
                    left[cell] = (self.indicators[cell].error
                        * Marks::LAYER_RATIO.powi(count as i32))
                    .min(share);
                }
            }
            (marks, left.iter().sum::<f64>())
        };
        let count =
            |bisections: &[u8]| bisections.iter().map(|&own| f64::from(1 << own)).sum::<f64>();
        let most = count(&least) + (MOST_GROWTH - 1.0) * errors.len() as f64;
        let share = largest_share(100.0 * target, |share| {
            let (marks, error) = plan(share);
            error <= target || count(&marks.bisections) > most
        });
        plan(share).0
    }

    /// The bisections of the cells whose error their indicators do not show in full.
    fn least_bisections<const D: usize>(&self, mesh: &Arc<Mesh<D>>) -> Vec<u8> {
        let of_cell = |(cell, own): (usize, &Indicator)| match own.is_rough {
            true => 3,
            false => u8::from(mesh.simplex(cell).volume > self.largest * mesh.volume()),
        };
        let mut least = Vec::from_iter(self.indicators.iter().enumerate().map(of_cell));
        let [degree, next] = self.degrees;
        if degree == next && !self.places.is_empty() {
            // A value at a point then gains about a digit, like the integrals.
            let count = (4 * D).div_ceil(degree + 1).min(MOST_BISECTIONS as usize) as u8;
            let locator = Locator::new(mesh.clone());
            let mut corners = BTreeSet::<u32>::new();
            for cell in self.places.iter().flat_map(|place| touching(&locator, place)) {
                least[cell] = least[cell].max(count);
                corners.extend(mesh.cell(cell));
            }
            // The errors of their neighbours reach the point too.
            for (cell, own) in least.iter_mut().enumerate() {
                *own = u8::from(mesh.cell(cell).iter().any(|own| corners.contains(own))).max(*own);
            }
        }
        least
    }
}

/// The cells that touch a point.
pub(super) fn touching<const D: usize>(locator: &Locator<D>, place: &[f64; 3]) -> Vec<usize> {
    let around = locator.around(&std::array::from_fn(|axis| place[axis])).into_iter();
    around.filter(|own| own.1.iter().all(|&own| own > -TOUCHING)).map(|own| own.0).collect()
}

/// Each vertex whose cells stand out by an error that a higher degree hardly lowers, with those cells.
fn singular_vertices<const D: usize>(
    mesh: &Mesh<D>,
    errors: &[CellError],
) -> Vec<(u32, Vec<usize>)> {
    let mut stars = vec![vec![]; mesh.points().len()];
    for cell in 0..mesh.cell_count() {
        mesh.cell(cell).iter().for_each(|&vertex| stars[vertex as usize].push(cell));
    }
    let is_singular = |star: &Vec<usize>| {
        let least = star.iter().map(|&cell| errors[cell].error).fold(f64::INFINITY, f64::min);
        let power = star.iter().map(|&cell| errors[cell].power).sum::<f64>() / star.len() as f64;
        let neighbours = star.iter().flat_map(|&cell| mesh.cell(cell));
        let mut around = neighbours.flat_map(|&vertex| &stars[vertex as usize]);
        power <= SINGULAR_POWER
            && around.all(|cell| star.contains(cell) || PROMINENCE * errors[*cell].error < least)
    };
    let all = (0..).zip(&stars).filter(|(_, star)| D == 2 && is_singular(star));
    all.map(|(vertex, star)| (vertex, star.clone())).collect()
}

/// The fraction of a mesh's volume that lies in cells with rough data.
pub(super) fn rough_fraction(domain: &Domain, indicators: &[Indicator]) -> f64 {
    fn of<const D: usize>(mesh: Mesh<D>, indicators: &[Indicator]) -> f64 {
        let fractions: Vec<f64> = match mesh.bricks() {
            Some(lines) => {
                let [low, high] = mesh.bounds();
                let across = |axis: usize| {
                    let layers = lines.along(axis).windows(2);
                    layers.map(move |ends| (ends[1] - ends[0]) / (high[axis] - low[axis]))
                };
                (0..D).flat_map(across).collect()
            }
            None => (0..mesh.cell_count())
                .map(|cell| mesh.simplex(cell).volume / mesh.volume())
                .collect(),
        };
        fractions.iter().zip(indicators).filter(|own| own.1.is_rough).map(|own| own.0).sum()
    }
    match domain.dimension() {
        _ if indicators.iter().all(|own| !own.is_rough) => 0.0,
        2 => of::<2>(domain.mesh(), indicators),
        _ => of::<3>(domain.mesh(), indicators),
    }
}
