//! Interpolating the fields of one mesh on another.

use natconv_mesh::Barycentric;
use rayon::prelude::*;

use crate::Space;

/// Shape values below this are round-off from a node on a cell's side.
const NEGLIGIBLE: f64 = 1e-12;

/// Nodal interpolation from one space to another. The meshes need not be nested.
pub struct Transfer<'a, const D: usize> {
    from: &'a Space<D>,
    /// Where each target node lies in the source mesh. Bubbles and nodes outside it get zero.
    places: Vec<Option<(usize, Barycentric)>>,
}

impl<'a, const D: usize> Transfer<'a, D> {
    /// Locates the nodes of `to` in the mesh of `from`.
    pub fn new(from: &'a Space<D>, to: &Space<D>) -> Self {
        let locator = from.grid().locator();
        let place = |node| match to.node_point(node) {
            _ if to.is_bubble(node) => None,
            point if from.grid().mesh().follows_curves() => locator.nearest(&point),
            point => locator.locate(&point),
        };
        Self {
            from,
            places: (0..to.node_count()).into_par_iter().with_min_len(512).map(place).collect(),
        }
    }

    /// The source nodes of a target node, with their weights.
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let shapes =
            self.places[node].iter().flat_map(|&(cell, lambda)| self.from.shapes(cell, lambda));
        shapes.filter(|(_, weight)| weight.abs() > NEGLIGIBLE)
    }

    /// Writes the interpolant of the field with these `values`.
    pub fn apply(&self, values: &[f64], out: &mut [f64]) {
        out.par_iter_mut().with_min_len(512).enumerate().for_each(|(node, out)| {
            *out = self.row(node).map(|(source, weight)| weight * values[source]).sum();
        });
    }
}
