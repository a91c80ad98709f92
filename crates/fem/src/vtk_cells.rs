//! The cells of a space as VTK has them, which above degree 2 are its Lagrange cells.

use std::array::from_fn;

use natconv_mesh::Point;

use crate::{BrickNodes, Space};

/// VTK's numbers for the linear, the quadratic and the Lagrange simplex, in 2D and in 3D.
const SIMPLICES: [[u8; 3]; 2] = [[5, 22, 69], [10, 24, 71]];
/// Its numbers for the Lagrange quadrilateral and the Lagrange hexahedron.
const BRICKS: [u8; 2] = [70, 72];
/// The edges of its simplices, of which a triangle has the first three, and a tetrahedron's faces.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
const FACES: [[usize; 3]; 4] = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];
/// The corners, the edges, the faces and the inside of a quadrilateral, and of a hexahedron as
/// files before version 2.1 have it. Along each axis a part is at one end, or runs between them.
const BRICK_PARTS: [&str; 2] = [
    "00 10 11 01 -0 1- -1 0- --",
    "000 100 110 010 001 101 111 011 -00 1-0 -10 0-0 -01 1-1 -11 0-1 00- 10- 01- 11- \
     0-- 1-- -0- -1- --0 --1 ---",
];
/// VTK's nodes are equally spaced, which amplifies round-off beyond this degree. A brick of higher
/// degree is written as several, with twice as many nodes along each axis.
const HIGHEST_BRICK_DEGREE: usize = 8;

pub(crate) struct Cells<const D: usize> {
    pub kind: u8,
    pub per_cell: usize,
    pub connectivity: Vec<usize>,
    pub points: Vec<Point<D>>,
    /// The points' coordinates along each axis, if the cells are bricks.
    pub grid: Option<[Vec<f64>; D]>,
}

impl<const D: usize> Cells<D> {
    pub fn of(space: &Space<D>) -> Self {
        space.bricks().map_or_else(|| Self::of_simplices(space), Self::of_bricks)
    }

    fn of_simplices(space: &Space<D>) -> Self {
        let (mesh, degree) = (space.grid().mesh(), space.element().complete_degree());
        let steps = |k: usize| {
            space.local_nodes[k].place::<D>().map(|own| (own * degree as f64).round() as usize)
        };
        // VTK's cells have a positive orientation.
        let orders = [[0, 1, 2, 3], [1, 0, 2, 3]].map(|corners| {
            let mut wanted = Vec::new();
            list_lattice(&corners[..=D], degree, [0; 4], &mut wanted);
            Vec::from_iter(
                wanted.into_iter().map(|own| (0..).take_while(|&k| steps(k) != own).count()),
            )
        });
        let of_cell = |cell: usize| {
            let order = &orders[usize::from(mesh.simplex(cell).is_mirrored)];
            order.iter().map(move |&place| space.cell_nodes(cell)[place] as usize)
        };
        Self {
            kind: SIMPLICES[D - 2][degree.min(3) - 1],
            per_cell: orders[0].len(),
            connectivity: (0..mesh.cell_count()).flat_map(of_cell).collect(),
            points: (0..space.node_count()).map(|node| space.node_point(node)).collect(),
            grid: None,
        }
    }

    fn of_bricks(nodes: &BrickNodes<D>) -> Self {
        let degree = nodes.degree.min(HIGHEST_BRICK_DEGREE);
        let parts = if degree == nodes.degree { 1 } else { (2 * nodes.degree).div_ceil(degree) };
        let grid: [Vec<f64>; D] = from_fn(|axis| {
            let (lines, steps) = (nodes.lines.along(axis), parts * degree);
            let within =
                |ends: &[f64], k: usize| ends[0] + (ends[1] - ends[0]) * k as f64 / steps as f64;
            let all = lines.windows(2).flat_map(|ends| (0..steps).map(move |k| within(ends, k)));
            all.chain(lines.last().copied()).collect()
        });
        // These are the numbers of the points with some places along each axis, x running fastest.
        let numbers = |places: [Vec<usize>; D]| {
            (0..D).rev().fold(vec![0], |outer, axis| {
                let inner = |first: usize| places[axis].iter().map(move |own| first + own);
                Vec::from_iter(outer.into_iter().flat_map(|own| inner(own * grid[axis].len())))
            })
        };
        let of_part = |part: &str| {
            numbers(from_fn(|axis| match part.as_bytes()[axis] {
                b'0' => vec![0],
                b'1' => vec![degree],
                _ => (1..degree).collect(),
            }))
        };
        let offsets = Vec::from_iter(BRICK_PARTS[D - 2].split(' ').flat_map(of_part));
        let corners = numbers(from_fn(|axis| (0..grid[axis].len() - 1).step_by(degree).collect()));
        let of_cell = |corner: usize| offsets.iter().map(move |own| corner + own);
        Self {
            kind: BRICKS[D - 2],
            per_cell: offsets.len(),
            connectivity: corners.into_iter().flat_map(of_cell).collect(),
            points: BrickNodes::points_of(&grid),
            grid: Some(grid),
        }
    }
}

/// Lists the nodes of a simplex with these `corners`, each by its steps towards them from a `base`.
/// The corners come first, then the edges, and then the smaller simplices within its faces and
/// within itself.
fn list_lattice(corners: &[usize], degree: usize, base: [usize; 4], nodes: &mut Vec<[usize; 4]>) {
    if degree == 0 {
        return nodes.push(base);
    }
    let on_edge = |[a, b]: [usize; 2], step: usize| {
        let mut node = base;
        node[corners[a]] += degree - step;
        node[corners[b]] += step;
        node
    };
    nodes.extend((0..corners.len()).map(|corner| on_edge([corner; 2], 0)));
    for &edge in &EDGES[..3 * (corners.len() - 2)] {
        nodes.extend((1..degree).map(|step| on_edge(edge, step)));
    }
    let faces =
        FACES.iter().filter(|_| corners.len() == 4).map(|face| face.map(|k| corners[k]).to_vec());
    for part in faces.chain([corners.to_vec()]).filter(|part| part.len() <= degree) {
        let inner = from_fn(|k| base[k] + usize::from(part.contains(&k)));
        list_lattice(&part, degree - part.len(), inner, nodes);
    }
}
