//! The vectors of a saddle-point system on one level, and loops over them.

use natconv_support::parallel;

use super::quad::Quad;
use crate::Csr;

/// One thread takes this many rows at a time.
const CHUNK: usize = 1024;

/// A vector of one level.
#[derive(Clone, Debug, Default)]
pub struct Pair {
    /// The primal unknowns.
    pub primal: Vec<Quad>,
    /// The multipliers of the constraint.
    pub dual: Vec<f32>,
    /// The unknowns of each further scalar equation.
    pub scalars: Vec<Vec<f32>>,
}

impl Pair {
    pub(super) fn zeros([primal, dual]: [usize; 2]) -> Self {
        Self { primal: vec![Quad::ZERO; primal], dual: vec![0.0; dual], scalars: vec![] }
    }
}

/// Replaces each entry by `new(row, old)`, on all threads.
pub(super) fn update<T: Copy + Send>(vector: &mut [T], new: impl Fn(usize, T) -> T + Sync) {
    parallel::update(vector, CHUNK, new);
}

#[inline(always)]
pub(super) fn product(matrix: &Csr<f32>, row: usize, x: &[f32]) -> f32 {
    matrix.row(row).map(|(column, entry)| entry * x[column]).sum()
}

#[inline(always)]
pub(super) fn quad_product(matrix: &Csr<f32>, row: usize, x: &[Quad]) -> Quad {
    matrix.row(row).fold(Quad::ZERO, |sum, (column, entry)| sum + x[column] * entry)
}
