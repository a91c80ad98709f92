//! Equilibration of a matrix unknown by unknown, since laws may make its rows differ by any factor.

use std::ops::Range;

use natconv_solvers::direct::Triplets;
use natconv_support::parallel;

/// One thread takes at least this many entries.
const CHUNK: usize = 1 << 16;

/// Multiplies the rows and the columns by the factors that bring the pivots near one, and returns
/// those. A pressure's pivot is what eliminating the velocities around it would leave.
pub(super) fn balance(matrix: &mut Triplets, is_free: &[bool], pressure: Range<usize>) -> Vec<f64> {
    let entries =
        || matrix.places.iter().map(|place| place.map(|k| k as usize)).zip(&matrix.values);
    let mut pivots = vec![0.0; is_free.len()];
    for ([row, _], value) in entries().filter(|([row, column], _)| row == column) {
        pivots[row] += value.abs();
    }
    for ([row, column], value) in entries() {
        if pressure.contains(&row) && column < pressure.start && is_free[column] {
            pivots[row] += value * value / pivots[column];
        }
    }
    let factors: Vec<f64> = pivots
        .into_iter()
        .map(|pivot| if pivot.is_normal() { pivot.sqrt().recip() } else { 1.0 })
        .collect();
    parallel::update(&mut matrix.values, CHUNK, |entry, value| {
        let [row, column] = matrix.places[entry];
        value * (factors[row as usize] * factors[column as usize])
    });
    factors
}
