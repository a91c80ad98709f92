//! The eigenfunctions along one axis of a box.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef, Side};
use natconv_support::kronecker::Factor;

/// An entry of K, or of M, below this fraction of their sum is zero but for round-off.
const VANISHING: [f64; 2] = [1e-7, 1e-14];

/// The conditions on a field at the two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ends {
    /// Whether the field is given, at the first end and at the last.
    Given([bool; 2]),
    /// The last node is an image of the first.
    Periodic,
}

impl Ends {
    /// The matrix from the unknowns to all of some `nodes`.
    pub(super) fn extension(self, nodes: usize) -> Mat<f64> {
        match self {
            Self::Given(ends) => {
                let [first, last] = ends.map(usize::from);
                Mat::from_fn(nodes, nodes - first - last, |i, j| f64::from(i == j + first))
            }
            Self::Periodic => {
                Mat::from_fn(nodes, nodes - 1, |i, j| f64::from(i % (nodes - 1) == j))
            }
        }
    }
}

/// Functions in which two symmetric matrices K and M are both diagonal.
#[derive(Clone)]
pub(super) struct Eigenbasis {
    /// Each function's values at the nodes, as a column.
    pub vectors: Mat<f64>,
    /// Each function's entry of K, and its entry of M.
    pub diagonals: Vec<[f64; 2]>,
}

impl Eigenbasis {
    /// The basis within the span of an `extension`. Either matrix may be singular, if K + `shift`·M
    /// is not. Each function has the norm one under M, unless that is zero.
    pub fn new(
        [stiffness, mass]: [&Mat<f64>; 2],
        shift: f64,
        extension: &Mat<f64>,
    ) -> Option<Self> {
        let [stiffness, mass] = [stiffness, mass].map(|own| projected(extension, own, extension));
        let sum = Mat::from_fn(mass.nrows(), mass.ncols(), |i, j| {
            stiffness[(i, j)] + shift * mass[(i, j)]
        });
        let mut inverse_root = Mat::<f64>::identity(mass.nrows(), mass.ncols());
        sum.llt(Side::Lower)
            .ok()?
            .L()
            .transpose()
            .solve_upper_triangular_in_place(&mut inverse_root);
        let eigen =
            projected(&inverse_root, &mass, &inverse_root).self_adjoint_eigen(Side::Lower).ok()?;
        let mut vectors =
            product(product(extension.as_ref(), inverse_root.as_ref()).as_ref(), eigen.U());
        let mut diagonals = Vec::new();
        for (k, &of_mass) in eigen.S().column_vector().iter().enumerate() {
            let of_stiffness =
                Some(1.0 - shift * of_mass).filter(|&own| own > VANISHING[0]).unwrap_or(0.0);
            let norm = if shift * of_mass > VANISHING[1] { of_mass } else { 1.0 };
            vectors.col_mut(k).iter_mut().for_each(|entry| *entry /= norm.sqrt());
            diagonals.push([of_stiffness / norm, of_mass.max(0.0) / norm]);
        }
        Some(Self { vectors, diagonals })
    }
}

pub(super) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    left * right
}

/// A matrix between the functions that two others hold as columns.
pub(super) fn projected(test: &Mat<f64>, matrix: &Mat<f64>, trial: &Mat<f64>) -> Mat<f64> {
    product(test.transpose(), product(matrix.as_ref(), trial.as_ref()).as_ref())
}

pub(super) fn inverse(matrix: &Mat<f64>) -> Option<Mat<f64>> {
    Some(matrix.llt(Side::Lower).ok()?.inverse())
}

/// A matrix in single precision, and its transpose.
pub(super) fn with_transpose(matrix: &Mat<f64>) -> [Factor<f32>; 2] {
    [matrix.as_ref(), matrix.transpose()].map(|own| {
        let mut factor = Factor::zeros([own.nrows(), own.ncols()]);
        factor.add_block([0, 0], factor.size(), |i, j| own[(i, j)] as f32);
        factor
    })
}
