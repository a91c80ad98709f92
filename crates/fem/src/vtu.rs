//! Fields as a VTK unstructured grid, which ParaView opens.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::element::Node;
use crate::{Element, Field, Space};

/// The edges of VTK's quadratic cells, in the order of their nodes. A triangle has the first three.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]];
/// VTK's numbers for the linear and the quadratic triangle, and for the two tetrahedra.
const CELL_TYPES: [[u8; 2]; 2] = [[5, 22], [10, 24]];

/// The space whose nodes are the points of a file with these fields. It is quadratic if any field
/// is, or the mesh.
pub fn vtu_points<const D: usize>(fields: &[(&str, &[Field<D>])]) -> Space<D> {
    let grid = fields[0].1[0].space.grid();
    let is_quadratic = grid.mesh().is_curved()
        || fields.iter().any(|(_, components)| components[0].space.element().complete_degree() > 1);
    Space::new(grid, if is_quadratic { Element::P2 } else { Element::P1 })
}

impl<const D: usize> Field<'_, D> {
    /// The value at a node of another space on the same mesh. Coefficients whose shape functions
    /// vanish there are not read, so one that is infinite leaves its neighbours as they are.
    pub fn value_at_node(&self, nodes: &Space<D>, node: usize) -> f64 {
        let (cell, lambda) = nodes.node_place(node);
        let shapes = self.space.shapes(cell, lambda).filter(|&(_, shape)| shape != 0.0);
        shapes.map(|(node, shape)| self.values[node] * shape).sum()
    }
}

/// The text of a `.vtu` file. Each name, which must need no escaping, comes with one field or with
/// the components of a vector, all on one mesh.
///
/// Its points are [`vtu_points`]. P0 fields are cell data, and bubbles are left out.
pub fn vtu<const D: usize>(fields: &[(&str, &[Field<D>])]) -> String {
    let nodes = vtu_points(fields);
    let is_quadratic = nodes.element() == Element::P2;
    let (cells, per_cell) = (nodes.grid().mesh().cell_count(), nodes.local_nodes.len());

    let [mut on_points, mut on_cells] = [String::new(), String::new()];
    for (name, components) in fields {
        let width = if components.len() == 1 { 1 } else { 3 };
        let values = |count: usize, value: &dyn Fn(&Field<D>, usize) -> f64| {
            let all = (0..count).flat_map(|place| {
                (0..width).map(move |k| components.get(k).map_or(0.0, |field| value(field, place)))
            });
            float_array(name, width, all.collect())
        };
        if components[0].space.element() == Element::P0 {
            on_cells += &values(cells, &|field, cell| field.value_in(cell, [0.0; 4]));
        } else {
            on_points +=
                &values(nodes.node_count(), &|field, node| field.value_at_node(&nodes, node));
        }
    }
    let coordinates = (0..nodes.node_count())
        .flat_map(|node| nodes.node_point(node).into_iter().chain([0.0]).take(3));
    let topology = [
        array("Int64", "connectivity", 1, (0..cells).flat_map(|cell| connectivity(&nodes, cell))),
        array("Int64", "offsets", 1, (1..=cells).map(|cell| cell * per_cell)),
        array(
            "UInt8",
            "types",
            1,
            std::iter::repeat_n(CELL_TYPES[D - 2][usize::from(is_quadratic)], cells),
        ),
    ];
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n\
         <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cells}\">\n<PointData>\n{on_points}</PointData>\n<CellData>\n{on_cells}</CellData>\n\
         <Points>\n{}</Points>\n<Cells>\n{}</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
        nodes.node_count(),
        array("Float64", "points", 3, coordinates),
        topology.concat(),
    )
}

/// A cell's nodes in VTK's order, which has a positive orientation.
fn connectivity<const D: usize>(nodes: &Space<D>, cell: usize) -> impl Iterator<Item = u32> {
    let corners =
        if nodes.grid().mesh().simplex(cell).is_mirrored { [1, 0, 2, 3] } else { [0, 1, 2, 3] };
    let edges =
        EDGES.map(|ends| ends.map(|k| corners[k])).map(|[a, b]| Node::Edge(a.min(b), a.max(b)));
    let places = corners
        .map(Node::Corner)
        .into_iter()
        .chain(edges)
        .filter_map(|wanted| nodes.local_nodes.iter().position(|&node| node == wanted));
    places.map(move |place| nodes.cell_nodes(cell)[place])
}

/// VTK reads the text `-inf` as +∞, so an array that is not all finite is written as bytes: their
/// count, and then the numbers.
fn float_array(name: &str, width: usize, values: Vec<f64>) -> String {
    if values.iter().all(|value| value.is_finite()) {
        return array("Float64", name, width, values.into_iter());
    }
    let count = (size_of_val(&values[..]) as u32).to_le_bytes();
    let bytes: Vec<u8> =
        count.into_iter().chain(values.into_iter().flat_map(f64::to_le_bytes)).collect();
    element("Float64", name, width, "binary", &BASE64_STANDARD.encode(bytes))
}

fn array(
    kind: &str,
    name: &str,
    width: usize,
    values: impl Iterator<Item = impl std::fmt::Debug>,
) -> String {
    let mut text = String::new();
    for (k, value) in values.enumerate() {
        write!(text, "{value:?}{}", if k % 6 == 5 { '\n' } else { ' ' }).ok();
    }
    element(kind, name, width, "ascii", &text)
}

fn element(kind: &str, name: &str, width: usize, format: &str, body: &str) -> String {
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{width}\" format=\"{format}\">\n{body}\n</DataArray>\n"
    )
}
