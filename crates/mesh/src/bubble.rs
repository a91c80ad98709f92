//! The polynomials by which cells of degree 3 and above differ from quadratic ones.

use std::array::from_fn;

use crate::simplex::{Barycentric, Point};

/// The highest degree of a curved cell.
pub(crate) const HIGHEST_DEGREE: usize = 6;

/// Stands for a barycentric coordinate that is always zero.
const NONE: u8 = 4;

/// A polynomial in a cell's barycentric coordinates that belongs to an edge or a face, and is zero
/// on each facet that does not contain it.
///
/// Those of an edge are λa·λb·(λb − λa)ⁱ, and those of a face λa·λb·λc·(λb − λa)ⁱ·(λc − λa)ʲ. Those
/// of an edge change only in sign if its ends are exchanged, so periodic facets stay translates
/// however their vertices are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bubble {
    /// Each factor is the difference of two barycentric coordinates.
    factors: [[u8; 2]; HIGHEST_DEGREE],
    degree: u8,
}

/// A term of a curved cell's map, which is a bubble times a vector.
pub(crate) type Term<const D: usize> = (Bubble, Point<D>);

impl Bubble {
    /// The bubbles of the edge or the face with these corners, up to a degree. The lowest is first.
    pub(crate) fn all(corners: &[usize], degree: usize) -> impl Iterator<Item = Self> {
        let count = corners.len();
        let powers = (count..=degree).flat_map(move |total| {
            let excess = total - count;
            (0..=if count == 2 { 0 } else { excess }).map(move |j| (total, excess - j))
        });
        powers.map(move |(total, i)| {
            let corner = |k: usize| corners[k] as u8;
            let factors = from_fn(|k| match k {
                _ if k < count => [corner(k), NONE],
                _ if k < count + i => [corner(1), corner(0)],
                _ if k < total => [corner(2), corner(0)],
                _ => [NONE; 2],
            });
            Self { factors, degree: total as u8 }
        })
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree.into()
    }

    /// A bound on its size in the cell, where no difference of coordinates exceeds one.
    pub(crate) fn bound(&self) -> f64 {
        let is_of_face = self.degree > 2 && self.factors[2][1] == NONE;
        if is_of_face { 1.0 / 27.0 } else { 1.0 / 4.0 }
    }

    /// Its value at a point.
    #[inline(always)]
    pub fn value(&self, lambda: &Barycentric) -> f64 {
        self.taylor::<0>(lambda).0
    }

    /// Its derivatives along the edges from corner 0 to the corners 1 to `D`.
    #[inline(always)]
    pub fn gradient<const D: usize>(&self, lambda: &Barycentric) -> [f64; D] {
        self.taylor(lambda).1
    }

    /// Its second derivatives along the same edges.
    #[inline(always)]
    pub fn hessian<const D: usize>(&self, lambda: &Barycentric) -> [[f64; D]; D] {
        self.taylor(lambda).2
    }

    /// The value and the derivatives by the product rule. Inlining drops those that are not read.
    #[inline(always)]
    pub(crate) fn taylor<const D: usize>(
        &self,
        lambda: &Barycentric,
    ) -> (f64, [f64; D], [[f64; D]; D]) {
        const SLOPES: [[f64; 3]; 5] =
            [[-1.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]];
        let lambda = [lambda[0], lambda[1], lambda[2], lambda[3], 0.0];
        let (mut value, mut gradient, mut hessian) = (1.0, [0.0; D], [[0.0; D]; D]);
        for &[a, b] in &self.factors[..self.degree()] {
            let (a, b) = (usize::from(a), usize::from(b));
            let factor = lambda[a] - lambda[b];
            let slope = |k: usize| SLOPES[a][k] - SLOPES[b][k];
            for i in 0..D {
                for j in 0..D {
                    hessian[i][j] =
                        hessian[i][j] * factor + gradient[i] * slope(j) + gradient[j] * slope(i);
                }
            }
            for i in 0..D {
                gradient[i] = gradient[i] * factor + value * slope(i);
            }
            value *= factor;
        }
        (value, gradient, hessian)
    }
}
