//! Second derivatives of fields within cells, which the strong form of an equation needs.

use std::array::from_fn;

use natconv_mesh::{Barycentric, edges};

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
/// edges, of a field with this `gradient` at the point `lambda`.
pub(crate) fn remove_curvature<const D: usize>(
    hessian: &mut Matrix<D>,
    displacements: &Displacements<D>,
    gradient: &[Lanes; D],
    lambda: &Barycentric,
) {
    for (&[a, b], displacement) in edges(D).iter().zip(&displacements.quadratic) {
        let rise = dot(gradient, displacement) * 4.0;
        for (i, j) in (0..D).flat_map(|i| (0..D).map(move |j| (i, j))) {
            let product = along_edge(a, i) * along_edge(b, j) + along_edge(a, j) * along_edge(b, i);
            hessian[i][j] -= rise * product;
        }
    }
    for (bubble, vector) in &displacements.higher {
        let (rise, own) = (dot(gradient, vector), bubble.hessian::<D>(lambda));
        for (entry, &factor) in hessian.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
            *entry -= rise * factor;
        }
    }
}

/// Turns second derivatives along the edges of a `frame` into those along the axes.
pub(crate) fn along_axes<const D: usize>(frame: &Frame<D>, hessian: &Matrix<D>) -> Matrix<D> {
    let half = hessian.each_ref().map(|row| frame.gradient(row));
    from_fn(|axis| frame.gradient(&from_fn(|k| half[k][axis])))
}

#[cfg(test)]
mod tests {
    use natconv_expr::{Expr, Variable};
    use natconv_mesh::{BoxDomain, Domain, Part};

    use super::*;
    use crate::Grid;
    use crate::cells::Cells;
    use crate::lanes::LANES;

    /// The step of the central differences, whose error is its square.
    const STEP: f64 = 1e-4;

    #[test]
    fn a_batch_has_the_derivatives_of_its_cells() {
        let shape = "y - 1 - 0.2*x*(1 - x)*exp(x + z) - 0.2*sin(pi*z)";
        let top = (Part::Boundary("top".into()), Expr::parse(shape, &Variable::lookup).unwrap());
        let domain = Domain::from(BoxDomain::unit(3)).shaped(&[top]).unwrap();
        let (lambda, gradient) = ([0.1, 0.2, 0.3, 0.4], [0.5, -1.0, 2.0]);
        for degree in 2..=6 {
            let grid = Grid::new(domain.with_curve_degree(degree).mesh::<3>());
            let (mesh, mut cells) = (grid.mesh(), Cells::EMPTY);
            cells.load(&grid, from_fn(|lane| lane % mesh.cell_count()), None);
            let displacements = Displacements::load(mesh, &cells.numbers).unwrap();
            let mapping = cells.mapping(&displacements, &lambda);
            let mut hessian = [[Lanes::ZERO; 3]; 3];
            remove_curvature(&mut hessian, &displacements, &gradient.map(Lanes::from), &lambda);
            for (lane, i, j) in (0..9 * LANES).map(|k| (k / 9, k / 3 % 3, k % 3)) {
                let cell = cells.numbers[lane];
                let coordinate = cells.coordinate(i, &lambda) + displacements.offset(i, &lambda);
                assert!((coordinate.0[lane] - mesh.point(cell, &lambda)[i]).abs() < 1e-14);

                let curved = mapping.gradient(&cells.frame.inverse[i])[j].0[lane];
                assert!((curved - mesh.simplex_at(cell, &lambda).gradients[i][j]).abs() < 1e-13);

                let field = |a: f64, b: f64| {
                    let change = |k: usize| a * along_edge(k, i) + b * along_edge(k, j);
                    let point = mesh.point(cell, &from_fn(|k| lambda[k] + STEP * change(k)));
                    (0..3).map(|axis| gradient[axis] * point[axis]).sum::<f64>()
                };
                let mixed =
                    field(1.0, 1.0) - field(1.0, -1.0) - field(-1.0, 1.0) + field(-1.0, -1.0);
                assert!((hessian[i][j].0[lane] + mixed / (4.0 * STEP * STEP)).abs() < 1e-6);
            }
        }
    }
}
