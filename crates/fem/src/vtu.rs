//! Fields as a VTK unstructured grid, which ParaView opens.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::vtk_cells::Cells;
use crate::{Element, Field, Space};

/// The space whose nodes are the points of a file with these fields. It has the highest degree of
/// the fields and of the mesh. On bricks, the file has its fields at equally spaced points instead.
pub fn vtu_points<const D: usize>(fields: &[(&str, &[Field<D>])]) -> Space<D> {
    let grid = fields[0].1[0].space.grid();
    let elements = || fields.iter().map(|(_, components)| components[0].space.element());
    let degree =
        elements().map(Element::complete_degree).fold(grid.mesh().curve_degree(), usize::max);
    Space::new(grid, elements().find_map(|own| own.with_degree(degree)).unwrap_or(Element::P1))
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
    let Cells { kind, per_cell, connectivity, points, grid } = Cells::of(&nodes);
    let cells = connectivity.len() / per_cell;

    let [mut on_points, mut on_cells] = [String::new(), String::new()];
    for (name, components) in fields {
        let width = if components.len() == 1 { 1 } else { 3 };
        let interleaved = |read: &dyn Fn(&Field<D>) -> Vec<f64>| {
            let parts = Vec::from_iter(components.iter().map(read));
            let all = (0..parts[0].len() * width)
                .map(|k| parts.get(k % width).map_or(0.0, |own| own[k / width]));
            float_array(name, width, all.collect())
        };
        if components[0].space.element() == Element::P0 {
            on_cells += &interleaved(&|field| {
                (0..cells).map(|cell| field.value_in(cell, [0.0; 4])).collect()
            });
        } else {
            on_points += &interleaved(&|field| {
                let at_nodes =
                    || (0..points.len()).map(|node| field.value_at_node(&nodes, node)).collect();
                grid.as_ref()
                    .and_then(|grid| field.read_on_grid(grid, None))
                    .unwrap_or_else(at_nodes)
            });
        }
    }
    let coordinates = points.iter().flat_map(|&point| point.into_iter().chain([0.0]).take(3));
    let topology = [
        array("Int64", "connectivity", 1, connectivity.into_iter()),
        array("Int64", "offsets", 1, (1..=cells).map(|cell| cell * per_cell)),
        array("UInt8", "types", 1, std::iter::repeat_n(kind, cells)),
    ];
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n\
         <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cells}\">\n<PointData>\n{on_points}</PointData>\n<CellData>\n{on_cells}</CellData>\n\
         <Points>\n{}</Points>\n<Cells>\n{}</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
        points.len(),
        array("Float64", "points", 3, coordinates),
        topology.concat(),
    )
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
