//! The global numbers of the nodes on a mesh of simplices.
//!
//! Nodes are numbered by their lowest vertex: first the vertex itself, then its edges, its faces
//! and its cells.

use natconv_mesh::Mesh;

use crate::element::Node;
use crate::{Element, Pattern};

#[derive(Default)]
pub(crate) struct Numbering {
    /// The nodes of each cell in turn.
    pub cell_nodes: Vec<u32>,
    /// The first node of each vertex, and then the number of nodes.
    pub first_node: Vec<u32>,
    /// For each node, one of its places in `cell_nodes`.
    pub homes: Vec<u32>,
}

impl Numbering {
    pub fn new<const D: usize>(mesh: &Mesh<D>, element: Element, local_nodes: &[Node]) -> Self {
        let (vertices, cells) = (mesh.points().len(), mesh.cell_count());
        let [on_vertex, on_edge, on_cell] =
            [0, 1, D].map(|own| element.nodes_inside(own, D) as u32);
        let on_face = if D == 3 { element.nodes_inside(2, D) as u32 } else { 0 };
        let edges = (on_edge > 0).then(|| Pattern::edges(mesh));
        let edges_from = |vertex: u32| edges.as_ref().map_or(&[][..], |e| e.row(vertex as usize));
        let faces = faces_by_vertex(mesh, on_face > 0);
        let faces_from = |vertex: u32| faces.get(vertex as usize).map_or(&[][..], Vec::as_slice);
        let before_faces = |vertex: u32| on_vertex + on_edge * edges_from(vertex).len() as u32;
        let before_cells =
            |vertex: u32| before_faces(vertex) + on_face * faces_from(vertex).len() as u32;

        let mut first_node = vec![0; vertices + 1];
        (0..cells).for_each(|cell| first_node[mesh.cell(cell)[0] as usize + 1] += on_cell);
        for vertex in 0..vertices {
            first_node[vertex + 1] += first_node[vertex] + before_cells(vertex as u32);
        }

        // Each node has the corners of its entity, and a rank among that entity's nodes.
        let corners_of = |node: &Node| Vec::from_iter((0..=D).filter(|&k| node.touches(k)));
        let entities = Vec::from_iter(local_nodes.iter().map(corners_of));
        let rank =
            |k: usize| entities[..k].iter().filter(|own| **own == entities[k]).count() as u32;
        let ranks = Vec::from_iter((0..entities.len()).map(rank));

        let mut cell_nodes = Vec::with_capacity(cells * local_nodes.len());
        let mut homes = vec![0; first_node[vertices] as usize];
        let mut siblings = 0;
        for cell in 0..cells {
            let corners = mesh.cell(cell);
            siblings =
                if cell > 0 && mesh.cell(cell - 1)[0] == corners[0] { siblings + 1 } else { 0 };
            for (entity, rank) in entities.iter().zip(&ranks) {
                let lowest = corners[entity[0]];
                let offset = match entity[1..] {
                    [] => 0,
                    [b] => {
                        on_vertex
                            + on_edge
                                * edges_from(lowest).partition_point(|&end| end < corners[b]) as u32
                    }
                    [b, c] if D == 3 => {
                        let place = faces_from(lowest)
                            .partition_point(|&own| own < [corners[b], corners[c]]);
                        before_faces(lowest) + on_face * place as u32
                    }
                    _ => before_cells(lowest) + on_cell * siblings,
                };
                let number = first_node[lowest as usize] + offset + rank;
                homes[number as usize] = cell_nodes.len() as u32;
                cell_nodes.push(number);
            }
        }
        Self { cell_nodes, first_node, homes }
    }
}

/// For each vertex, the other two of each face whose lowest it is, if those `are_needed`.
fn faces_by_vertex<const D: usize>(mesh: &Mesh<D>, are_needed: bool) -> Vec<Vec<[u32; 2]>> {
    if !are_needed {
        return vec![];
    }
    let mut faces = vec![vec![]; mesh.points().len()];
    for corners in mesh.cells().chunks(D + 1) {
        for [a, b, c] in [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]] {
            faces[corners[a] as usize].push([corners[b], corners[c]]);
        }
    }
    for own in &mut faces {
        own.sort_unstable();
        own.dedup();
    }
    faces
}
