//! Equilibration of a matrix unknown by unknown, since laws may make its rows differ by any factor.

use std::ops::Range;

use natconv_solvers::direct::BlockMatrix;

/// Multiplies the rows and the columns by the factors that bring the pivots near one, and returns
/// those. A pressure's pivot is what eliminating the velocities around it would leave.
pub(super) fn balance(
    matrix: &mut BlockMatrix,
    is_free: &[bool],
    pressure: Range<usize>,
) -> Vec<f64> {
    let mut pivots = vec![0.0; matrix.size()];
    matrix.for_each_within(
        0..matrix.size(),
        |row| row..row + 1,
        |[row, _], value| pivots[row] += value.abs(),
    );
    matrix.for_each_within(
        pressure.clone(),
        |_| 0..pressure.start,
        |[row, column], value| {
            if is_free[column] {
                pivots[row] += value * value / pivots[column];
            }
        },
    );
    let factors: Vec<f64> = pivots
        .into_iter()
        .map(|pivot| if pivot.is_normal() { pivot.sqrt().recip() } else { 1.0 })
        .collect();
    matrix.weights.iter_mut().zip(&factors).for_each(|(weight, factor)| *weight *= factor);
    factors
}
