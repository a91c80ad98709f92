//! The error at a point, from the indicators of the cells that touch it.
//!
//! That error may stay the same for several cycles while the estimator falls, since most of what they
//! gain is elsewhere. The changes of a value at that point then do not show it.

use std::array::from_fn;
use std::sync::Arc;

use natconv_flow::solve::Indicator;
use natconv_mesh::{Domain, Locator, Mesh};

use super::simplices::touching;

/// The errors of the fields at a point, as fractions of their sizes.
#[derive(Clone, Copy, Debug)]
pub(super) struct LocalError {
    pub of_gradient: f64,
    pub of_value: f64,
}

/// The error at each of some `places`, under the `indicators` of elements of a `degree`.
pub(super) fn local_errors(
    domain: &Domain,
    (indicators, degree): (&[Indicator], usize),
    places: &[[f64; 3]],
) -> Vec<LocalError> {
    let cells = match domain.dimension() {
        _ if places.is_empty() => vec![],
        2 => densities::<2>(domain.mesh(), indicators, places),
        _ => densities::<3>(domain.mesh(), indicators, places),
    };
    let of_cell = |[density, width]: [f64; 2]| LocalError {
        of_gradient: density.sqrt(),
        of_value: density.sqrt() * width / (2 * degree) as f64,
    };
    cells.into_iter().map(of_cell).collect()
}

/// The indicator per volume of the worst cell at each place, and that cell's width. Both volume and
/// width are fractions of the domain's.
fn densities<const D: usize>(
    mesh: Mesh<D>,
    indicators: &[Indicator],
    places: &[[f64; 3]],
) -> Vec<[f64; 2]> {
    if let Some(lines) = mesh.bricks() {
        let in_brick = |place: &[f64; 3]| {
            let (mut density, mut width, mut first) = (0.0, 0.0_f64, 0);
            for axis in 0..D {
                let lines = lines.along(axis);
                let count = lines.len() - 1;
                let layer = lines.partition_point(|&own| own < place[axis]).clamp(1, count) - 1;
                let fraction = (lines[layer + 1] - lines[layer]) / (lines[count] - lines[0]);
                density += indicators[first + layer].error / fraction;
                (width, first) = (width.max(fraction), first + count);
            }
            [density, width]
        };
        return places.iter().map(in_brick).collect();
    }
    let mesh = Arc::new(mesh);
    let locator = Locator::new(mesh.clone());
    let of_cell = |cell: usize| {
        let fraction = mesh.simplex(cell).volume / mesh.volume();
        [indicators[cell].error / fraction, fraction.powf((D as f64).recip())]
    };
    let worst = |place: &[f64; 3]| {
        let nearest = locator.nearest(&from_fn(|axis| place[axis])).map(|own| own.0);
        let cells = touching(&locator, place).into_iter().chain(nearest);
        cells.map(of_cell).max_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or_default()
    };
    places.iter().map(worst).collect()
}
