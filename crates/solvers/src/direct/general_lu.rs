//! faer's sparse LU with partial pivoting: slow and large, but the most robust.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

use super::Triplets;

/// The factors of a sparse matrix. As with [`Factors`](super::Factors), a singular matrix may
/// show only in the residual of a solve.
pub struct GeneralLu(Lu<usize, f64>);

impl GeneralLu {
    /// Factorises the part of `matrix` on the unknowns that are free; the others get the identity.
    /// `None` if it is structurally singular or memory runs out.
    pub fn new(matrix: &Triplets, is_free: &[bool]) -> Option<Self> {
        let entries = matrix.places.iter().zip(&matrix.values);
        let entries = entries
            .map(|(&[row, column], &value)| Triplet::new(row as usize, column as usize, value));
        let identity = (0..is_free.len()).filter(|&k| !is_free[k]).map(|k| Triplet::new(k, k, 1.0));
        let triplets: Vec<_> =
            entries.filter(|t| is_free[t.row] && is_free[t.col]).chain(identity).collect();
        let matrix =
            SparseColMat::try_new_from_triplets(is_free.len(), is_free.len(), &triplets).ok()?;
        matrix.sp_lu().ok().map(Self)
    }

    /// Replaces the right-hand side in `x` by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let size = x.len();
        self.0.solve_in_place(faer::MatMut::from_column_major_slice_mut(x, size, 1));
    }
}
