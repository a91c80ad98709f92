//! Second derivatives of fields within cells, which the strong form of an equation needs.

use std::array::from_fn;

use natconv_mesh::edges;

use crate::cells::Displacements;
use crate::frame::Frame;
use crate::lanes::{Lanes, dot};
use crate::number::Dual;
use crate::{Rule, Space};

/// A symmetric matrix for each cell of a batch.
pub(crate) type Matrix<const D: usize> = [[Lanes; D]; D];

/// The second derivatives of each shape function along the cell's edges, point by point.
pub(crate) struct ShapeHessians<const D: usize>(Vec<Vec<[[f64; D]; D]>>);

/// The derivative of a barycentric coordinate along the edge from corner 0 to corner `k` + 1.
fn along_edge(corner: usize, k: usize) -> f64 {
    f64::from(corner == k + 1) - f64::from(corner == 0)
}

impl<const D: usize> ShapeHessians<D> {
    pub fn new(space: &Space<D>, rule: &Rule) -> Self {
        let of_node = |lambda: &[f64; 4], node| {
            from_fn(|k| {
                let moved = from_fn(|own| Dual {
                    value: lambda[own],
                    derivative: Some(along_edge(own, k)),
                });
                let (_, gradient) = space.element().shape::<D, Dual<f64>>(node, &moved);
                gradient.map(|part| part.derivative.unwrap_or(0.0))
            })
        };
        let at = |lambda| space.local_nodes.iter().map(|&node| of_node(lambda, node)).collect();
        Self(rule.points.iter().map(at).collect())
    }

    /// The second derivatives along the edges at a point, of the field with these `coefficients`.
    pub fn along_edges(&self, point: usize, coefficients: &[Lanes]) -> Matrix<D> {
        let mut sum = [[Lanes::ZERO; D]; D];
        for (shape, &coefficient) in self.0[point].iter().zip(coefficients) {
            let entries = sum.as_flattened_mut().iter_mut().zip(shape.as_flattened());
            for (entry, &factor) in entries.filter(|(_, factor)| **factor != 0.0) {
                *entry += coefficient * factor;
            }
        }
        sum
    }
}

/// Takes out what the curvature of the isoparametric map adds to the second derivatives along the
/// edges, of a field with this `gradient`.
pub(crate) fn remove_curvature<const D: usize>(
    hessian: &mut Matrix<D>,
    displacements: &Displacements<D>,
    gradient: &[Lanes; D],
) {
    for (&[a, b], displacement) in edges(D).iter().zip(&displacements.0) {
        let rise = dot(gradient, displacement) * 4.0;
        for (i, j) in (0..D).flat_map(|i| (0..D).map(move |j| (i, j))) {
            let product = along_edge(a, i) * along_edge(b, j) + along_edge(a, j) * along_edge(b, i);
            hessian[i][j] -= rise * product;
        }
    }
}

/// Turns second derivatives along the edges of a `frame` into those along the axes.
pub(crate) fn along_axes<const D: usize>(frame: &Frame<D>, hessian: &Matrix<D>) -> Matrix<D> {
    let half = hessian.each_ref().map(|row| frame.gradient(row));
    from_fn(|axis| frame.gradient(&from_fn(|k| half[k][axis])))
}
