//! Cell geometry for [`LANES`] cells at once, which is the vectorised form of
//! `natconv_mesh::Simplex`.

use natconv_mesh::{Barycentric, Bubble, Mesh, edges, factorial};

use natconv_support::vectorised;

use crate::Grid;
use crate::frame::Frame;
use crate::gather::Nodes;
use crate::lanes::{LANES, Lanes};

/// Edges are the same within this fraction of their length.
const SAME_SHAPE: f64 = 1e-12;

/// The terms that curve a batch's cells, which are zero in the cells that lack them.
#[derive(Clone)]
pub(crate) struct Displacements<const D: usize> {
    /// The mid-edge displacements.
    pub quadratic: [[Lanes; D]; 6],
    /// The terms of degree 3 and above that any of the cells has, in the order of their bubbles.
    pub higher: Vec<(Bubble, [Lanes; D])>,
}

impl<const D: usize> Displacements<D> {
    /// Gathers the displacements, or gives `None` if all the cells are straight.
    pub fn load(mesh: &Mesh<D>, numbers: &[usize; LANES]) -> Option<Self> {
        let mut all = None;
        for (lane, &cell) in numbers.iter().enumerate() {
            let Some(displacements) = mesh.displacements(cell) else { continue };
            let Self { quadratic: lanes, higher } = all
                .get_or_insert_with(|| Self { quadratic: [[Lanes::ZERO; D]; 6], higher: vec![] });
            for (to, from) in lanes.as_flattened_mut().iter_mut().zip(displacements.as_flattened())
            {
                to.0[lane] = *from;
            }
            for (bubble, vector) in mesh.higher_terms(cell) {
                let place = higher.partition_point(|(other, _)| other < bubble);
                if higher.get(place).is_none_or(|(other, _)| other != bubble) {
                    higher.insert(place, (*bubble, [Lanes::ZERO; D]));
                }
                (0..D).for_each(|axis| higher[place].1[axis].0[lane] = vector[axis]);
            }
        }
        all
    }

    /// How far a point lies from its place in the straight cell.
    #[inline(always)]
    pub fn offset(&self, axis: usize, lambda: &Barycentric) -> Lanes {
        let mut sum = Lanes::ZERO;
        for (&[a, b], displacement) in edges(D).iter().zip(&self.quadratic) {
            sum += displacement[axis] * (4.0 * lambda[a] * lambda[b]);
        }
        for (bubble, vector) in &self.higher {
            sum += vector[axis] * bubble.value(lambda);
        }
        sum
    }

    /// The derivatives along the edges of the sum of the higher terms, for each axis.
    #[inline(always)]
    fn higher_derivatives(&self, lambda: &Barycentric) -> [[Lanes; D]; D] {
        let mut sum = [[Lanes::ZERO; D]; D];
        for (bubble, vector) in &self.higher {
            let gradient = bubble.gradient::<D>(lambda);
            for axis in 0..D {
                for k in 0..D {
                    sum[axis][k] += vector[axis] * gradient[k];
                }
            }
        }
        sum
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Cells<const D: usize> {
    pub numbers: [usize; LANES],
    /// Its place among the grid's own batches, if it is one of them.
    pub batch: Option<usize>,
    pub origin: [Lanes; D],
    pub edges: [[Lanes; D]; D],
    pub frame: Frame<D>,
}

impl<const D: usize> Cells<D> {
    pub const EMPTY: Self = Self {
        numbers: [0; LANES],
        batch: None,
        origin: [Lanes::ZERO; D],
        edges: [[Lanes::ZERO; D]; D],
        frame: Frame { inverse: [[Lanes::ZERO; D]; D], volume: Lanes::ZERO },
    };

    pub fn load(&mut self, grid: &Grid<D>, numbers: [usize; LANES], batch: Option<usize>) {
        vectorised(
            #[inline(always)]
            || {
                self.numbers = numbers;
                self.batch = batch;
                let mut found = [Nodes::default(); 4];
                let corners = if let Some(batch) = batch {
                    &grid.corners[batch * (D + 1)..][..D + 1]
                } else {
                    Nodes::load(&mut found[..D + 1], grid.mesh().cells(), &numbers);
                    &found[..D + 1]
                };
                for axis in 0..D {
                    self.origin[axis] = corners[0].gather(&grid.coordinates[axis]);
                    for k in 0..D {
                        self.edges[k][axis] =
                            corners[k + 1].gather(&grid.coordinates[axis]) - self.origin[axis];
                    }
                }
                self.frame = Frame::new(&self.edges);
            },
        );
    }

    /// Whether each cell is a translate of the other batch's, to round-off in the coordinates.
    pub fn is_translate(&self, other: &Self) -> bool {
        let tolerance = SAME_SHAPE * other.edges[0].iter().map(|part| part.0[0].abs()).sum::<f64>();
        let pairs = self.edges.as_flattened().iter().zip(other.edges.as_flattened());
        let is_near = |(own, theirs): (&Lanes, &Lanes)| {
            (*own - *theirs).0.iter().all(|gap| gap.abs() <= tolerance)
        };
        (self.frame.volume.0[LANES - 1] > 0.0 && other.frame.volume.0[LANES - 1] > 0.0)
            && pairs.into_iter().all(is_near)
    }

    /// The Jacobian of the isoparametric map from these straight cells to the curved ones, at a
    /// point. Its edges are the images of the axes, and its volume is the factor by which it
    /// stretches volumes.
    #[inline(always)]
    pub fn mapping(&self, displacements: &Displacements<D>, lambda: &Barycentric) -> Frame<D> {
        let mut images = [[Lanes::ZERO; D]; D];
        for k in 0..D {
            let mut derivatives = [Lanes::ZERO; 4];
            for corner in 1..=D {
                derivatives[corner] = self.frame.inverse[corner - 1][k];
                derivatives[0] -= self.frame.inverse[corner - 1][k];
            }
            images[k][k] = 1.0.into();
            for (&[a, b], displacement) in edges(D).iter().zip(&displacements.quadratic) {
                let derivative =
                    derivatives[a] * (4.0 * lambda[b]) + derivatives[b] * (4.0 * lambda[a]);
                for axis in 0..D {
                    images[k][axis] += displacement[axis] * derivative;
                }
            }
        }
        if !displacements.higher.is_empty() {
            let along_edges = displacements.higher_derivatives(lambda);
            for axis in 0..D {
                let gradient = self.frame.gradient(&along_edges[axis]);
                for k in 0..D {
                    images[k][axis] += gradient[k];
                }
            }
        }
        let mut mapping = Frame::new(&images);
        mapping.volume = mapping.volume * factorial(D) as f64;
        mapping
    }

    #[inline(always)]
    pub fn coordinate(&self, axis: usize, lambda: &Barycentric) -> Lanes {
        let mut sum = self.origin[axis];
        for k in 0..D {
            sum += self.edges[k][axis] * lambda[k + 1];
        }
        sum
    }

    /// A coordinate of a point that has its own place in each cell.
    pub fn coordinate_by_lane(&self, axis: usize, lambda: &[Lanes; 4]) -> Lanes {
        (0..D).fold(self.origin[axis], |sum, k| sum + self.edges[k][axis] * lambda[k + 1])
    }
}
