//! Arnoldi's method, with a test of where no eigenvalue can have been missed.
//!
//! The k-th vector of the basis is a polynomial qₖ of the operator, applied to the start. If λ has
//! a left eigenvector of length one, whose product with the start is c, Bessel's inequality gives
//! |c|²·Σ|qₖ(λ)|² ≤ 1. For a random start of n entries, |c|² is about 1/n. So where that sum is far above
//! n there is no eigenvalue, whether or not the operator is normal. A restart would lose this
//! bound.

use faer::Mat;
use natconv_support::vector::{combine, norm, scale};

use crate::GramSchmidt;

/// A complex number.
pub type Complex = faer::c64;

/// The space is invariant once a new vector has no more than this fraction outside it.
const EXHAUSTED: f64 = 1e-13;

/// A Krylov space that grows.
pub struct Arnoldi {
    /// An orthonormal basis of the space.
    basis: Vec<Vec<f64>>,
    /// The Hessenberg matrix by columns.
    columns: Vec<Vec<f64>>,
    is_exhausted: bool,
}

/// An approximate eigenvalue, with its vector.
#[derive(Clone, Debug)]
pub struct Ritz {
    /// The eigenvalue.
    pub value: Complex,
    /// The norm of the residual, over that of the value times the vector.
    pub residual: f64,
    weights: Vec<Complex>,
}

impl Arnoldi {
    /// Starts from a vector that should be random.
    pub fn new(mut start: Vec<f64>) -> Self {
        let length = norm(&start);
        scale(&mut start, length.recip());
        Self { basis: vec![start], columns: vec![], is_exhausted: length == 0.0 }
    }

    /// How often the operator has been applied.
    pub fn iterations(&self) -> usize {
        self.columns.len()
    }

    /// Goes on to this many `iterations`, unless the space is invariant before.
    pub fn extend<E>(
        &mut self,
        iterations: usize,
        mut apply: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<(), E> {
        while self.iterations() < iterations && !self.is_exhausted {
            let mut new = apply(&self.basis[self.iterations()])?;
            let whole = norm(&new);
            let mut column = GramSchmidt::THOROUGH.orthonormalise(&mut new, &self.basis);
            let length = &mut column[self.basis.len()];
            self.is_exhausted = *length <= EXHAUSTED * whole || self.basis.len() == new.len();
            if self.is_exhausted {
                *length = 0.0;
            }
            self.columns.push(column);
            self.basis.push(new);
        }
        Ok(())
    }

    /// All Ritz pairs, or `None` if the operator has given numbers that are not finite.
    pub fn ritz_pairs(&self) -> Option<Vec<Ritz>> {
        let size = self.iterations();
        let Some(last) = self.columns.last() else { return Some(vec![]) };
        let entry =
            |row: usize, column: usize| self.columns[column].get(row).copied().unwrap_or(0.0);
        let matrix = Mat::from_fn(size, size, entry);
        let eigen = matrix.is_all_finite().then(|| matrix.eigen().ok())??;
        let pair = |k: usize| {
            let value = eigen.S()[k];
            let weights: Vec<Complex> = eigen.U().col(k).iter().copied().collect();
            let length = weights.iter().map(|weight| weight.norm_sqr()).sum::<f64>().sqrt();
            let residual = last[size] * weights[size - 1].norm() / length / value.norm();
            Ritz { value, residual, weights }
        };
        Some((0..size).map(pair).collect())
    }

    /// The real and the imaginary part of a pair's vector.
    pub fn vector(&self, ritz: &Ritz) -> [Vec<f64>; 2] {
        let parts: [fn(&Complex) -> f64; 2] = [|weight| weight.re, |weight| weight.im];
        parts.map(|part| {
            let mut vector = vec![0.0; self.basis[0].len()];
            let weights: Vec<f64> = ritz.weights.iter().map(part).collect();
            combine(&mut vector, 0.0, &weights, &self.basis);
            vector
        })
    }

    /// Whether an eigenvalue here would have shown in the Ritz values, unless the start has missed
    /// it by a `chance` or less.
    pub fn rules_out(&self, value: Complex, chance: f64) -> bool {
        if self.is_exhausted {
            return true;
        }
        let enough = self.basis[0].len() as f64 / (chance * chance);
        let mut polynomials = vec![Complex::from(1.0)];
        let mut sum = 1.0;
        for (k, column) in self.columns.iter().enumerate() {
            let known: Complex = polynomials.iter().zip(column).map(|(q, entry)| q * entry).sum();
            let next = (value * polynomials[k] - known) / column[k + 1];
            sum += next.norm_sqr();
            if sum >= enough {
                return true;
            }
            polynomials.push(next);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The operator is upper triangular, and so has its diagonal as eigenvalues, but for a rotation
    /// in its first two rows.
    fn space(iterations: usize) -> Arnoldi {
        const SIZE: usize = 400;
        let mut random = fastrand::Rng::with_seed(1);
        let mut arnoldi = Arnoldi::new((0..SIZE).map(|_| random.f64() - 0.5).collect());
        let apply = |x: &[f64]| {
            let row = |k: usize| match k {
                0 => 0.5 * x[0] - 0.6 * x[1] + 3.0 * x[7],
                1 => 0.6 * x[0] + 0.5 * x[1],
                _ => k as f64 / SIZE as f64 * x[k] + 0.1 * x.get(k + 200).unwrap_or(&0.0),
            };
            Ok::<_, ()>((0..SIZE).map(row).collect())
        };
        arnoldi.extend(iterations, apply).unwrap();
        arnoldi
    }

    #[test]
    fn an_outlier_is_found_and_is_never_ruled_out() {
        let outlier = Complex::new(0.5, 0.6);
        for iterations in [1, 3, 6, 10, 14] {
            assert!(!space(iterations).rules_out(outlier, 1e-3));
        }
        let arnoldi = space(40);
        let pairs = arnoldi.ritz_pairs().unwrap();
        let found = pairs.iter().find(|pair| (pair.value - outlier).norm() < 1e-12).unwrap();
        assert!(found.residual < 1e-12);
        assert!(!arnoldi.rules_out(0.7.into(), 1e-3));
        assert!(arnoldi.rules_out(Complex::new(0.5, 0.59), 1e-3));
        assert!(!space(4).rules_out(1.3.into(), 1e-3) && arnoldi.rules_out(1.3.into(), 1e-3));
    }
}
