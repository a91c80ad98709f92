//! Scalar finite element spaces and their fields.

use std::array::from_fn;
use std::sync::Arc;

use natconv_mesh::{Barycentric, Facet, Point, factorial};

use crate::element::Node;
use crate::gather::{Nodes, Window};
use crate::grid::Patch;
use crate::{Element, Grid, Pattern, Rule};

/// An element on every cell of a mesh.
///
/// Nodes are numbered by their lowest vertex: first the vertex itself, then its edges, then its
/// cells. So they inherit the locality of the vertices.
pub struct Space<const D: usize> {
    grid: Arc<Grid<D>>,
    element: Element,
    pub(crate) local_nodes: Vec<Node>,
    pub(crate) cell_nodes: Vec<u32>,
    /// The first node of each vertex, and then the number of nodes.
    pub(crate) first_node: Vec<u32>,
    /// For each node, one of its places in `cell_nodes`.
    homes: Vec<u32>,
    /// `cell_nodes` again, batch by batch. P1 has the grid's corners instead.
    batch_nodes: Vec<Nodes>,
}

impl<const D: usize> Space<D> {
    /// Numbers the nodes of `element` on `grid`.
    pub fn new(grid: &Arc<Grid<D>>, element: Element) -> Self {
        let mesh = grid.mesh();
        let (vertices, cells) = (mesh.points().len(), mesh.cell_count());
        let [on_vertex, on_edge, on_cell] = element.nodes_per_entity().map(|count| count as u32);
        let edges = (on_edge > 0).then(|| Pattern::edges(mesh));
        let edges_from = |vertex: u32| edges.as_ref().map_or(&[][..], |e| e.row(vertex as usize));

        let mut first_node = vec![0; vertices + 1];
        (0..cells).for_each(|cell| first_node[mesh.cell(cell)[0] as usize + 1] += on_cell);
        for vertex in 0..vertices {
            first_node[vertex + 1] +=
                first_node[vertex] + on_vertex + edges_from(vertex as u32).len() as u32;
        }

        let local_nodes = element.nodes(D);
        let mut cell_nodes = Vec::with_capacity(cells * local_nodes.len());
        let mut homes = vec![0; first_node[vertices] as usize];
        let mut siblings = 0;
        for cell in 0..cells {
            let corners = mesh.cell(cell);
            siblings =
                if cell > 0 && mesh.cell(cell - 1)[0] == corners[0] { siblings + 1 } else { 0 };
            for &node in &local_nodes {
                let (corner, offset) = match node {
                    Node::Corner(a) => (a, 0),
                    Node::Edge(a, b) => (
                        a,
                        on_vertex
                            + edges_from(corners[a]).partition_point(|&end| end < corners[b])
                                as u32,
                    ),
                    Node::Interior => {
                        (0, on_vertex + edges_from(corners[0]).len() as u32 + siblings)
                    }
                };
                let number = first_node[corners[corner] as usize] + offset;
                homes[number as usize] = cell_nodes.len() as u32;
                cell_nodes.push(number);
            }
        }
        let batch_nodes = match element {
            Element::P1 => vec![],
            _ => Nodes::of_batches(&cell_nodes, local_nodes.len(), factorial(D)),
        };
        Self {
            grid: grid.clone(),
            element,
            local_nodes,
            cell_nodes,
            first_node,
            homes,
            batch_nodes,
        }
    }

    #[inline(always)]
    pub(crate) fn batch_nodes(&self) -> &[Nodes] {
        if self.element == Element::P1 { &self.grid.corners } else { &self.batch_nodes }
    }

    /// The mesh under the space.
    pub fn grid(&self) -> &Arc<Grid<D>> {
        &self.grid
    }

    /// The element.
    pub fn element(&self) -> Element {
        self.element
    }

    /// The number of unknowns.
    pub fn node_count(&self) -> usize {
        self.homes.len()
    }

    /// The nodes of a cell.
    #[inline(always)]
    pub fn cell_nodes(&self, cell: usize) -> &[u32] {
        &self.cell_nodes[cell * self.local_nodes.len()..][..self.local_nodes.len()]
    }

    /// The entries of a bilinear form with `trial`, with a row for each node of this space.
    pub fn pattern(&self, trial: &Self) -> Pattern {
        let sizes = [self.grid.mesh().cell_count(), self.node_count(), trial.node_count()];
        Pattern::through_cells(
            sizes,
            |cell| self.cell_nodes(cell),
            |cell| trial.cell_nodes(cell),
            |_, _| true,
        )
    }

    /// The nodes on a facet.
    pub fn facet_nodes(&self, facet: Facet) -> impl Iterator<Item = usize> {
        let nodes = self.cell_nodes(facet.cell).iter().zip(&self.local_nodes);
        nodes
            .filter(move |(_, local)| !local.touches(facet.opposite))
            .map(|(&node, _)| node as usize)
    }

    /// The nodes on a facet, each with the outward normal there, which is as long as the tangent
    /// facet is large.
    pub fn facet_normals(&self, facet: Facet) -> impl Iterator<Item = (usize, Point<D>)> {
        let nodes = self.cell_nodes(facet.cell).iter().zip(&self.local_nodes);
        nodes.filter(move |(_, local)| !local.touches(facet.opposite)).map(move |(&node, local)| {
            let tangent = self.grid.mesh().simplex_at(facet.cell, &local.place::<D>());
            (node as usize, tangent.facet_normal(facet.opposite))
        })
    }

    /// A cell at a node, and the node's place among that cell's.
    #[inline]
    pub(crate) fn home_place(&self, node: usize) -> (usize, usize) {
        let (place, per_cell) = (self.homes[node], self.local_nodes.len() as u32);
        ((place / per_cell) as usize, (place % per_cell) as usize)
    }

    fn home(&self, node: usize) -> (usize, Node) {
        let (cell, local) = self.home_place(node);
        (cell, self.local_nodes[local])
    }

    /// The vertices of the vertex, edge or cell that carries a node.
    pub fn node_vertices(&self, node: usize) -> impl Iterator<Item = usize> {
        let (cell, local) = self.home(node);
        let corners = self.grid.mesh().cell(cell);
        (0..=D).filter(move |&k| local.touches(k)).map(|k| corners[k] as usize)
    }

    /// A cell at a node, and the node's coordinates in it.
    pub fn node_place(&self, node: usize) -> (usize, Barycentric) {
        let (cell, local) = self.home(node);
        (cell, local.place::<D>())
    }

    /// Where a node lies.
    pub fn node_point(&self, node: usize) -> Point<D> {
        let (mesh, (cell, local)) = (self.grid.mesh(), self.home(node));
        let corner = |k: usize| mesh.points()[mesh.cell(cell)[k] as usize];
        match local {
            Node::Corner(a) => corner(a),
            _ if mesh.is_curved() => mesh.point(cell, &self.node_place(node).1),
            Node::Edge(a, b) => from_fn(|axis| (corner(a)[axis] + corner(b)[axis]) / 2.0),
            Node::Interior => {
                from_fn(|axis| (0..=D).map(|k| corner(k)[axis]).sum::<f64>() / (D + 1) as f64)
            }
        }
    }

    /// Whether a node is a bubble, which interpolation leaves at zero.
    pub fn is_bubble(&self, node: usize) -> bool {
        self.element.has_bubble() && self.element.is_bubble(self.home(node).1)
    }

    /// The nodes of a cell, each with the value of its shape function at a point.
    #[inline(always)]
    pub fn shapes(&self, cell: usize, lambda: Barycentric) -> impl Iterator<Item = (usize, f64)> {
        let values = self.element.values::<D>(&self.local_nodes, &lambda);
        self.cell_nodes(cell).iter().enumerate().map(move |(k, &node)| (node as usize, values[k]))
    }

    /// The gradient of each shape function at a point of a cell, with its node.
    pub(crate) fn shape_gradients(
        &self,
        cell: usize,
        lambda: Barycentric,
    ) -> impl Iterator<Item = (usize, Point<D>)> {
        let simplex = self.grid.mesh().simplex_at(cell, &lambda);
        self.cell_nodes(cell).iter().zip(&self.local_nodes).map(move |(&node, &local)| {
            let (_, along_edges) = self.element.shape::<D, f64>(local, &lambda);
            let terms = || along_edges.iter().zip(&simplex.gradients);
            (node as usize, from_fn(|axis| terms().map(|(own, edge)| own * edge[axis]).sum()))
        })
    }
}

impl<const D: usize> Grid<D> {
    /// Gives each patch its windows on `out`, which holds the entries of each of `spaces` in turn.
    pub(crate) fn write_nodes(
        &self,
        spaces: &[&Space<D>],
        mut out: &mut [f64],
        work: &(dyn Fn(&Patch, &mut [Window<f64>]) + Sync),
    ) {
        let split = |space: &&Space<D>| {
            out.split_off_mut(..space.node_count()).expect("an entry for each node")
        };
        let mut outputs: Vec<&mut [f64]> = spaces.iter().map(split).collect();
        let position = |k: usize, vertex: usize| spaces[k].first_node[vertex] as usize;
        self.write_patches(&mut outputs, position, work);
    }
}

/// A function in a space.
#[derive(Clone, Copy)]
pub struct Field<'a, const D: usize> {
    /// The space.
    pub space: &'a Space<D>,
    /// A coefficient for each node.
    pub values: &'a [f64],
}

impl<const D: usize> Field<'_, D> {
    /// The value at a point of a cell.
    pub fn value_in(&self, cell: usize, lambda: Barycentric) -> f64 {
        self.space.shapes(cell, lambda).map(|(node, shape)| self.values[node] * shape).sum()
    }

    /// The gradient at a point of a cell.
    pub fn gradient_in(&self, cell: usize, lambda: Barycentric) -> Point<D> {
        self.space.shape_gradients(cell, lambda).fold([0.0; D], |sum, (node, gradient)| {
            from_fn(|axis| sum[axis] + self.values[node] * gradient[axis])
        })
    }

    /// The value at a point of a cell, or the derivative along an axis.
    pub fn read_in(&self, cell: usize, lambda: Barycentric, axis: Option<usize>) -> f64 {
        axis.map_or_else(
            || self.value_in(cell, lambda),
            |axis| self.gradient_in(cell, lambda)[axis],
        )
    }

    /// The same at each point of a rule, in each of some cells.
    pub fn read_by(&self, rule: &Rule, cells: &[usize], axis: Option<usize>) -> Vec<f64> {
        let space = self.space;
        let shapes =
            rule.points.iter().map(|lambda| space.element.values::<D>(&space.local_nodes, lambda));
        let shapes: Vec<_> = shapes.zip(&rule.points).collect();
        let mut values = Vec::with_capacity(cells.len() * shapes.len());
        for &cell in cells {
            let nodes = space.cell_nodes(cell);
            values.extend(shapes.iter().map(|&(ref shapes, &lambda)| {
                match axis {
                    None => nodes
                        .iter()
                        .zip(shapes)
                        .map(|(&node, shape)| self.values[node as usize] * shape)
                        .sum(),
                    Some(axis) => self.gradient_in(cell, lambda)[axis],
                }
            }));
        }
        values
    }

    /// The value at a point; `None` outside the mesh.
    pub fn value_at(&self, point: &Point<D>) -> Option<f64> {
        let (cell, lambda) = self.space.grid.locator().locate(point)?;
        Some(self.value_in(cell, lambda))
    }
}
