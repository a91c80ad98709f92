//! The fill-reducing ordering of the degrees of freedom.

use natconv_support::parallel;
use std::sync::Arc;

use natconv_fem::{Element, Joins, Pattern, Space};
use natconv_mesh::PeriodicPair;
use natconv_solvers::Csr;
use natconv_solvers::direct::{Dissection, Symbolic, Triplets};

use crate::discrete::Spaces;
use crate::model::Component;

/// The fronts of each diagonal block. They outlive the factors, since the pattern stays.
pub(crate) type Layout = Vec<Arc<Symbolic>>;

/// Dissects the graph of the vertices. Every other node joins the first of its vertices to be
/// eliminated, and a front lists its unknowns by node, so that a panel holds whole nodes.
///
/// A matrix that `is_split` has one block for the flow and one for the heat.
pub fn lay_out<const D: usize>(
    spaces: &Spaces<D>,
    periodic_pairs: &[PeriodicPair<D>],
    matrix: &Triplets,
    is_free: &[bool],
    is_split: bool,
) -> Vec<Arc<Symbolic>> {
    let vertices = Space::new(&spaces.grid, Element::P1);
    let masters = Joins::new(&vertices, periodic_pairs).table(vertices.node_count());
    let Pattern { starts, columns } = vertices.pattern(&vertices);
    let mut graph = Csr { values: vec![(); columns.len()], starts, columns };
    if !periodic_pairs.is_empty() {
        graph = graph.folded([&masters; 2], |(), ()| (), None);
    }
    let neighbours = |vertex: usize| &graph.columns[graph.starts[vertex]..graph.starts[vertex + 1]];
    let tree = Dissection::new(spaces.grid.mesh().points(), neighbours);
    let block = |is_member: fn(&Component) -> bool| {
        let mut unknowns = Vec::new();
        for component in spaces.components().filter(is_member) {
            let space = spaces.space(component);
            for (node, unknown) in
                spaces.range(component).enumerate().filter(|&(_, unknown)| is_free[unknown])
            {
                let first = space
                    .node_vertices(node)
                    .map(|vertex| (tree.front_of[masters[vertex] as usize], masters[vertex]))
                    .min();
                unknowns.extend(first.map(|(front, vertex)| (vertex, front, unknown as u32)));
            }
        }
        unknowns.sort_by_key(|&(vertex, ..)| vertex);
        let unknowns = unknowns.into_iter().map(|(_, front, unknown)| (front, unknown)).collect();
        Arc::new(Symbolic::new(&tree, unknowns, spaces.size(), &matrix.places))
    };
    if is_split {
        let flow = || block(|component| !component.is_scalar());
        let heat = || block(|component| component.is_scalar());
        <[_; 2]>::from(parallel::join(flow, heat)).into()
    } else {
        vec![block(|_| true)]
    }
}
