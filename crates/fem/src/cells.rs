//! The geometry of [`LANES`] cells at once: the vectorised twin of `natconv_mesh::Simplex`.

use natconv_mesh::{Barycentric, factorial};

use natconv_support::vectorised;

use crate::Grid;
use crate::gather::Nodes;
use crate::lanes::{LANES, Lanes, dot};

#[derive(Clone, Copy)]
pub(crate) struct Cells<const D: usize> {
    pub numbers: [usize; LANES],
    origin: [Lanes; D],
    edges: [[Lanes; D]; D],
    /// The gradients of the barycentric coordinates 1 to `D`.
    inverse: [[Lanes; D]; D],
    /// What a quadrature weight is a share of. Zero in lanes that only fill the batch.
    pub volume: Lanes,
}

impl<const D: usize> Cells<D> {
    pub const EMPTY: Self = Self {
        numbers: [0; LANES],
        origin: [Lanes::ZERO; D],
        edges: [[Lanes::ZERO; D]; D],
        inverse: [[Lanes::ZERO; D]; D],
        volume: Lanes::ZERO,
    };

    pub fn load(&mut self, grid: &Grid<D>, numbers: [usize; LANES]) {
        vectorised(
            #[inline(always)]
            || {
                self.numbers = numbers;
                let mut corners = [Nodes::default(); 4];
                Nodes::load(&mut corners[..=D], grid.mesh().cells(), &numbers);
                for axis in 0..D {
                    self.origin[axis] = corners[0].gather(&grid.coordinates[axis]);
                    for k in 0..D {
                        self.edges[k][axis] =
                            corners[k + 1].gather(&grid.coordinates[axis]) - self.origin[axis];
                    }
                }
                self.invert();
            },
        );
    }

    #[inline(always)]
    fn invert(&mut self) {
        let (e, mut cofactors) = (&self.edges, [[Lanes::ZERO; D]; D]);
        for k in 0..D {
            for axis in 0..D {
                let (k1, k2, a1, a2) = ((k + 1) % D, (k + 2) % D, (axis + 1) % D, (axis + 2) % D);
                cofactors[k][axis] = match D {
                    2 if k == axis => e[k1][a1],
                    2 => -e[k1][a1],
                    _ => e[k1][a1] * e[k2][a2] - e[k1][a2] * e[k2][a1],
                };
            }
        }
        let determinant = dot(&e[0], &cofactors[0]);
        let reciprocal = Lanes::from_fn(|lane| 1.0 / determinant.0[lane]);
        for k in 0..D {
            for axis in 0..D {
                self.inverse[k][axis] = cofactors[k][axis] * reciprocal;
            }
        }
        self.volume =
            Lanes::from_fn(|lane| determinant.0[lane].abs()) * (1.0 / factorial(D) as f64);
    }

    #[inline(always)]
    pub fn coordinate(&self, axis: usize, lambda: &Barycentric) -> Lanes {
        let mut sum = self.origin[axis];
        for k in 0..D {
            sum += self.edges[k][axis] * lambda[k + 1];
        }
        sum
    }

    /// The gradient of a function with these derivatives along the edges.
    #[inline(always)]
    pub fn gradient(&self, along_edges: &[Lanes; D]) -> [Lanes; D] {
        let mut gradient = [Lanes::ZERO; D];
        for axis in 0..D {
            gradient[axis] = along_edges[0] * self.inverse[0][axis];
            for k in 1..D {
                gradient[axis] += along_edges[k] * self.inverse[k][axis];
            }
        }
        gradient
    }

    /// The transpose of [`Self::gradient`], scaled by `weight`.
    #[inline(always)]
    pub fn along_edges(&self, flux: &[Lanes; D], weight: Lanes) -> [Lanes; D] {
        let mut along_edges = [Lanes::ZERO; D];
        for k in 0..D {
            along_edges[k] = dot(&self.inverse[k], flux) * weight;
        }
        along_edges
    }
}
