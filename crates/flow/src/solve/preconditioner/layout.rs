//! The fill-reducing ordering of the degrees of freedom.

use natconv_mesh::factorial;
use natconv_support::parallel;
use natconv_support::vector::extremes;
use std::sync::Arc;

use natconv_fem::{Element, Joins, Pattern, Space};
use natconv_mesh::PeriodicPair;
use natconv_solvers::Csr;
use natconv_solvers::direct::{BlockMatrix, Dissection, Symbolic};

use crate::discrete::Spaces;
use crate::model::Component;

/// The fronts of each diagonal block. They outlive the factors, since the pattern stays.
pub(crate) type Layout = Vec<Arc<Symbolic>>;

/// A leaf of a dissection of cells has about this many nodes of a field.
const LEAF_NODES: usize = 32;

/// A front, and a key by which its nodes are listed.
type Place = (u32, u32);

/// Lays out the fronts of a nested dissection. A matrix that `is_split` has one block for the flow
/// and one for the heat.
pub fn lay_out<const D: usize>(
    spaces: &Spaces<D>,
    periodic_pairs: &[PeriodicPair<D>],
    matrix: &BlockMatrix,
    is_free: &[bool],
    is_split: bool,
) -> Vec<Arc<Symbolic>> {
    let by_cells = spaces.elements.have_large_cells();
    let (tree, places) = if by_cells {
        dissect_cells(spaces, periodic_pairs)
    } else {
        dissect_vertices(spaces, periodic_pairs)
    };
    let block = |is_member: fn(&Component) -> bool| {
        let members = spaces.components().filter(is_member).flat_map(|own| spaces.range(own));
        let mut unknowns = Vec::from_iter(members.filter(|&unknown| is_free[unknown]));
        unknowns.sort_by_key(|&unknown| places[unknown].1);
        let unknowns = unknowns.into_iter().map(|own| (places[own].0, own as u32)).collect();
        Arc::new(Symbolic::new(&tree, unknowns, matrix))
    };
    if is_split {
        let flow = || block(|component| !component.is_scalar());
        let heat = || block(|component| component.is_scalar());
        <[_; 2]>::from(parallel::join(flow, heat)).into()
    } else {
        vec![block(|_| true)]
    }
}

/// Dissects the graph of the vertices, and places each degree of freedom. Every other node joins
/// the first of its vertices to be eliminated, and a front lists its unknowns by vertex, so that a
/// panel holds whole nodes.
fn dissect_vertices<const D: usize>(
    spaces: &Spaces<D>,
    periodic_pairs: &[PeriodicPair<D>],
) -> (Dissection, Vec<Place>) {
    let vertices = Space::new(&spaces.grid, Element::P1);
    let masters = Joins::new(&vertices, periodic_pairs).table(vertices.node_count());
    let Pattern { starts, columns } = vertices.pattern(&vertices);
    let mut graph = Csr { values: vec![(); columns.len()], starts, columns };
    if !periodic_pairs.is_empty() {
        graph = graph.folded([&masters; 2], |(), ()| (), None);
    }
    let neighbours = |vertex: usize| &graph.columns[graph.starts[vertex]..graph.starts[vertex + 1]];
    let tree = Dissection::new(spaces.grid.mesh().points(), neighbours);
    let place = |space: &Space<D>, node: usize| {
        let masters = space.node_vertices(node).map(|vertex| masters[vertex]);
        masters.map(|vertex| (tree.front_of[vertex as usize], vertex)).min().unwrap_or_default()
    };
    let nodes = spaces
        .all()
        .into_iter()
        .flat_map(|space| (0..space.node_count()).map(move |node| (space, node)));
    let places = nodes.map(|(space, node)| place(space, node)).collect();
    (tree, places)
}

/// Dissects the cells, whose insides hold most nodes at a high degree and are so eliminated first.
/// A front lists its unknowns by field, so that a pressure's pivot follows the velocities around
/// it.
fn dissect_cells<const D: usize>(
    spaces: &Spaces<D>,
    periodic_pairs: &[PeriodicPair<D>],
) -> (Dissection, Vec<Place>) {
    let mesh = spaces.grid.mesh();
    let stride = if mesh.bricks().is_some() { factorial(D) } else { 1 };
    let vertices = Vec::from_iter(mesh.cells().chunks(stride * (D + 1)).map(Vec::from));
    let centre = |own: &Vec<u32>| {
        let coordinates =
            |axis: usize| own.iter().map(move |&vertex| mesh.points()[vertex as usize][axis]);
        std::array::from_fn(|axis| extremes(coordinates(axis)).iter().sum::<f64>() / 2.0)
    };
    let centres: Vec<[f64; D]> = vertices.iter().map(centre).collect();
    let leaf = (LEAF_NODES / spaces.space(Component::Velocity(0)).cell_nodes(0).len()).max(1);
    let tree = Dissection::of_cells(&centres, &vertices, leaf);
    let common_ancestor = tree.common_ancestors();
    let of_space = |space: &Space<D>| {
        let masters = Joins::new(space, periodic_pairs).table(space.node_count());
        let mut fronts = vec![None; space.node_count()];
        for (cell, &own) in tree.front_of.iter().enumerate() {
            for &node in space.cell_nodes(cell * stride) {
                let front = &mut fronts[masters[node as usize] as usize];
                *front = Some(front.map_or(own, |other| common_ancestor(own, other)));
            }
        }
        masters.into_iter().map(move |master| (fronts[master as usize].unwrap_or(0), 0))
    };
    let places = spaces.all().into_iter().flat_map(of_space).collect();
    (tree, places)
}
