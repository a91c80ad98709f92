//! Classical Gram–Schmidt orthonormalisation, repeated where cancellation would spoil it.

use natconv_support::vector::{combine, dots, norm, scale};

/// How thoroughly a vector is made orthogonal to a basis.
#[derive(Clone, Copy)]
pub struct GramSchmidt {
    /// The projection is repeated if it leaves less than this fraction of the vector.
    pub cancellation: f64,
    /// This many of the basis's last vectors are taken out first, which often saves that
    /// repetition.
    pub latest: usize,
}

impl GramSchmidt {
    /// Orthogonality to about three digits less than round-off, which is enough for a linear solve.
    pub const QUICK: Self = Self { cancellation: 1e-3, latest: 0 };
    /// Orthogonality to round-off, by the criterion of Daniel et al. (1976).
    pub const THOROUGH: Self = Self { cancellation: 0.7, latest: 4 };

    /// Makes `new` orthonormal to the `basis`. Returns its coefficients, and then the length that
    /// was left.
    pub fn orthonormalise(self, new: &mut [f64], basis: &[Vec<f64>]) -> Vec<f64> {
        let mut column = vec![0.0; basis.len()];
        let mut project = |first: usize| {
            let parts = dots(new, &basis[first..]);
            combine(new, 1.0, &Vec::from_iter(parts.iter().map(|part| -part)), &basis[first..]);
            column[first..].iter_mut().zip(&parts).for_each(|(sum, part)| *sum += part);
            let left = norm(new);
            (left, parts.into_iter().fold(left, f64::hypot))
        };
        if self.latest > 0 {
            project(basis.len().saturating_sub(self.latest));
        }
        let (mut length, before) = project(0);
        if length < self.cancellation * before {
            length = project(0).0;
        }
        if length > 0.0 {
            scale(new, length.recip());
        }
        column.push(length);
        column
    }
}

/// An orthonormal basis of the vectors with `count` entries that are orthogonal to all `rows`. A
/// row that lies within a `tolerance` of the span of longer ones adds no condition.
pub fn complement(rows: Vec<Vec<f64>>, count: usize, tolerance: f64) -> Vec<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let mut extend = |mut rows: Vec<Vec<f64>>, tolerance: f64| {
        let mut used = 0;
        loop {
            for known in &basis[used..] {
                for row in &mut rows {
                    let part = dot(row, known);
                    row.iter_mut().zip(known).for_each(|(entry, known)| *entry -= part * known);
                }
            }
            used = basis.len();
            let lengths = rows.iter().map(|row| (dot(row, row).sqrt(), row)).rev();
            match lengths.filter(|own| own.0 > tolerance).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((length, row)) if used < count => {
                    basis.push(row.iter().map(|entry| entry / length).collect())
                }
                _ => return used,
            }
        }
    };
    let rank = extend(rows, tolerance);
    let units = (0..count).map(|k| (0..count).map(|own| f64::from(own == k)).collect());
    extend(units.collect(), f64::EPSILON.sqrt());
    basis.split_off(rank)
}
