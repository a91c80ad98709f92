//! The affine map from the reference cell to several cells.

use natconv_mesh::factorial;

use crate::lanes::{Lanes, scalar_product};
use crate::number::Packed;

#[derive(Clone, Copy)]
pub(crate) struct Frame<const D: usize, T = Lanes> {
    /// The gradients of the barycentric coordinates 1 to `D`.
    pub inverse: [[T; D]; D],
    /// The cells' volumes, which are zero in lanes that only fill a batch.
    pub volume: T,
}

impl<const D: usize, T: Packed> Frame<D, T> {
    /// The map of the cells that have these edges from their first corner.
    #[inline(always)]
    pub fn new(e: &[[T; D]; D]) -> Self {
        let mut cofactors = *e;
        for k in 0..D {
            for axis in 0..D {
                let (k1, k2, a1, a2) = ((k + 1) % D, (k + 2) % D, (axis + 1) % D, (axis + 2) % D);
                cofactors[k][axis] = match D {
                    2 if k == axis => e[k1][a1],
                    2 => e[k1][a1] * -1.0,
                    _ => e[k1][a1] * e[k2][a2] - e[k1][a2] * e[k2][a1],
                };
            }
        }
        let [reciprocal, size] = scalar_product(&e[0], &cofactors[0]).reciprocal_and_size();
        let mut inverse = cofactors;
        for k in 0..D {
            for axis in 0..D {
                inverse[k][axis] = cofactors[k][axis] * reciprocal;
            }
        }
        Self { inverse, volume: size * (1.0 / factorial(D) as f64) }
    }

    /// The gradient of a function with these derivatives along the edges.
    #[inline(always)]
    pub fn gradient(&self, along_edges: &[T; D]) -> [T; D] {
        let mut gradient = *along_edges;
        for axis in 0..D {
            gradient[axis] = along_edges[0] * self.inverse[0][axis];
            for k in 1..D {
                gradient[axis].add_product(along_edges[k], self.inverse[k][axis]);
            }
        }
        gradient
    }

    /// An entry of Σ ∇λ ⊗ ∇λ, over all barycentric coordinates λ.
    #[inline(always)]
    pub fn metric(&self, [a, b]: [usize; 2]) -> T {
        let [mut sum, mut first, mut second] = [self.volume.uniform(0.0); 3];
        for gradient in &self.inverse {
            sum.add_product(gradient[a], gradient[b]);
            first += gradient[a];
            second += gradient[b];
        }
        sum + first * second
    }

    /// The transpose of [`Self::gradient`], scaled by `weight`.
    #[inline(always)]
    pub fn along_edges(&self, flux: &[T; D], weight: T) -> [T; D] {
        let mut along_edges = *flux;
        for k in 0..D {
            along_edges[k] = scalar_product(&self.inverse[k], flux) * weight;
        }
        along_edges
    }
}
