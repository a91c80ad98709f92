//! The smoother of a scalar equation that goes through a cycle beside the saddle-point system.

use natconv_support::parallel;

use super::pair::update;
use super::quad::Quad;
use crate::Csr;

/// A sweep is split into at most this many ranges of rows, which threads take at once. Each has at
/// least the second number of rows, since it sees the others' entries as they were before.
const MOST_RANGES: usize = 4;
const FEWEST_ROWS: usize = 8192;
/// The sweeps of a matrix that is far from diagonally dominant keep this fraction of their step.
const DAMPING: f32 = 0.6;

/// The terms between a scalar and the primal unknowns, lumped onto the nodes. They matter only for
/// the smooth correction from a coarser level. Both are empty where they can be left out.
#[derive(Default)]
pub struct Coupling {
    /// What a unit of the scalar adds to the rows of a node's lanes.
    pub column: Vec<Quad>,
    /// What a unit of each lane adds to the scalar's row.
    pub row: Vec<Quad>,
}

/// One level of a scalar equation, which Gauss–Seidel sweeps smooth.
pub struct ScalarLevel {
    matrix: Csr<f32>,
    /// The damped inverse of the diagonal, which is zero where the unknown is given.
    weights: Vec<f32>,
    /// The iterate before a sweep, or the residual.
    work: Vec<f32>,
    pub(super) coupling: Coupling,
}

impl ScalarLevel {
    /// The level of a matrix whose rows list their columns in rising order.
    pub fn new(matrix: Csr<f32>, coupling: Coupling, is_free: &[bool], is_damped: bool) -> Self {
        let damping = if is_damped { DAMPING } else { 1.0 };
        let weight = |(row, &is_free): (usize, &bool)| {
            if is_free { damping / matrix.diagonal(row) } else { 0.0 }
        };
        Self {
            weights: is_free.iter().enumerate().map(weight).collect(),
            work: vec![0.0; is_free.len()],
            matrix,
            coupling,
        }
    }

    /// Takes what a coarse `correction` of the primal unknowns adds to its rows off their
    /// right-hand side.
    pub(super) fn feel_primal(&self, correction: &[Quad], right_side: &mut [f32]) {
        let row = &self.coupling.row;
        update(&mut right_side[..row.len()], |node, old| {
            old - (row[node] * correction[node]).total()
        });
    }

    /// Smooths from the guess zero, and returns the residual of the free rows.
    pub(super) fn smooth_from_zero(&mut self, right_side: &[f32], x: &mut [f32]) -> &[f32] {
        x.fill(0.0);
        self.smooth(right_side, x);
        let Self { matrix, weights, work, .. } = self;
        let x = &*x;
        parallel::update(work, FEWEST_ROWS, |row, _| {
            if weights[row] == 0.0 {
                0.0
            } else {
                right_side[row] - row_product(matrix, row, |column| x[column])
            }
        });
        work
    }

    /// Makes a sweep down the rows and one up them.
    pub(super) fn smooth(&mut self, right_side: &[f32], x: &mut [f32]) {
        let Self { matrix, weights, work: before, .. } = self;
        let chunk = x.len().div_ceil(MOST_RANGES).max(FEWEST_ROWS);
        for is_downwards in [true, false] {
            for ((before, x), weight) in before.iter_mut().zip(&mut *x).zip(&*weights) {
                *x = if *weight == 0.0 { 0.0 } else { *x };
                *before = *x;
            }
            parallel::for_chunks(x, chunk, &|first, own| {
                for k in 0..own.len() {
                    let k = if is_downwards { k } else { own.len() - 1 - k };
                    let row = first + k;
                    let entry = |column: usize| {
                        own.get(column.wrapping_sub(first))
                            .copied()
                            .unwrap_or_else(|| before[column])
                    };
                    own[k] += weights[row] * (right_side[row] - row_product(matrix, row, entry));
                }
            });
        }
    }
}

/// A row times a vector. Four partial sums keep the additions from waiting for each other.
#[inline(always)]
fn row_product(matrix: &Csr<f32>, row: usize, entry: impl Fn(usize) -> f32) -> f32 {
    let range = matrix.starts[row]..matrix.starts[row + 1];
    let (columns, last_columns) = matrix.columns[range.clone()].as_chunks::<4>();
    let (values, last_values) = matrix.values[range].as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (columns, values) in columns.iter().zip(values) {
        for k in 0..4 {
            sums[k] += values[k] * entry(columns[k] as usize);
        }
    }
    for (&column, value) in last_columns.iter().zip(last_values) {
        sums[0] += value * entry(column as usize);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two ranges of rows each see the other as it was, and the first unknown is given.
    #[test]
    fn sweeps_converge_on_the_solution_and_report_their_residual() {
        let size = FEWEST_ROWS + 100;
        let matrix = || {
            Csr::from_rows(size, |row, entries| {
                let all = (-3..=2).zip([-0.5, 0.25, -1.5, 5.0, -1.0, 0.5]);
                let inside = all.filter_map(|(offset, value)| {
                    Some((row.checked_add_signed(offset).filter(|&own| own < size)? as u32, value))
                });
                entries.extend(inside);
            })
        };
        let solution = Vec::from_iter((0..size).map(|row| (row as f32).sin()));
        let times =
            |x: &[f32]| {
                let matrix = matrix();
                Vec::from_iter((0..size).map(|row| {
                    matrix.row(row).map(|(column, value)| value * x[column]).sum::<f32>()
                }))
            };
        let (right_side, is_free) =
            (times(&solution), Vec::from_iter((0..size).map(|row| row > 0)));
        for is_damped in [false, true] {
            let mut level = ScalarLevel::new(matrix(), Coupling::default(), &is_free, is_damped);
            let mut x = vec![9.0; size];
            let residual = level.smooth_from_zero(&right_side, &mut x).to_vec();
            let reached = times(&x);
            assert!(
                (1..size).all(|row| (residual[row] + reached[row] - right_side[row]).abs() < 1e-5)
            );
            (0..20).for_each(|_| level.smooth(&right_side, &mut x));
            assert!(x.iter().zip(&solution).all(|(ours, exact)| (ours - exact).abs() < 1e-5));
        }
    }
}
