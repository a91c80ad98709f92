//! Assembly by diagonals on a structured mesh. They need no pattern, and like cells add to them as
//! vectors.
//!
//! A node is known by its lowest vertex and its class: the vertex itself, or an edge in one
//! direction.

use natconv_mesh::factorial;
use natconv_support::vectorised;

use crate::cell_matrices::CellForms;
use crate::element::Node;
use crate::{Element, Space};

/// The nodes of P1 or P2 on a box whose grid cells are all cut alike.
pub struct Lattice {
    /// For each class, how much higher the number of an edge's other vertex is.
    reaches: Vec<u32>,
    /// For each cell of a grid cell and each of its nodes: the class, the corner, and that corner's
    /// distance in numbers from the first.
    kinds: Vec<Vec<[usize; 3]>>,
}

/// Which entries lie on a diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagonal {
    /// The classes of the row and of the column.
    pub classes: [usize; 2],
    /// The column's vertex less the row's.
    pub offset: isize,
}

/// Some forms on one set of diagonals.
#[derive(Default)]
pub struct Diagonals {
    /// The diagonals, in rising order.
    pub list: Vec<Diagonal>,
    vertices: usize,
    /// The entries by form, then by diagonal, then by the row's vertex.
    values: Vec<f32>,
}

impl Lattice {
    /// The lattice of a space, or `None` unless it is P1 or P2 on such a box.
    pub fn of<const D: usize>(space: &Space<D>) -> Option<Self> {
        let mesh = space.grid().mesh();
        (mesh.is_lattice() && matches!(space.element(), Element::P1 | Element::P2)).then_some(())?;
        let mut reaches = vec![];
        let mut place = |vertices: &[u32], node: Node| {
            let (low, reach) = match node {
                Node::Edge(a, b) => (a, vertices[b] - vertices[a]),
                Node::Corner(a) => (a, 0),
                Node::Interior | Node::Lattice(_) => (0, 0),
            };
            let class = reaches.iter().position(|&own| own == reach).unwrap_or(reaches.len());
            reaches.extend((class == reaches.len()).then_some(reach));
            [class, low, (vertices[low] - vertices[0]) as usize]
        };
        let mut of_cell =
            |cell| space.local_nodes.iter().map(|&node| place(mesh.cell(cell), node)).collect();
        let kinds = (0..factorial(D)).map(&mut of_cell).collect();
        Some(Self { reaches, kinds })
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.reaches.len()
    }

    /// The class and the vertex of a node of its `space`.
    #[inline]
    pub fn place<const D: usize>(&self, space: &Space<D>, node: usize) -> [u32; 2] {
        let (cell, local) = space.home_place(node);
        let [class, corner, _] = self.kinds[cell % factorial(D)][local];
        [class as u32, space.grid().mesh().cell(cell)[corner]]
    }
}

impl Diagonals {
    /// The diagonals of one form, each with an entry for every vertex.
    pub fn of_form(&self, form: usize) -> impl Iterator<Item = (Diagonal, &[f32])> {
        self.list
            .iter()
            .copied()
            .zip(self.values.chunks(self.vertices).skip(form * self.list.len()))
    }

    /// Adds to the entry of a form between two [places](Lattice::place) in one cell.
    pub fn add(&mut self, form: usize, [row, column]: [[u32; 2]; 2], term: f64) {
        let classes = [row[0] as usize, column[0] as usize];
        let diagonal = Diagonal { classes, offset: column[1] as isize - row[1] as isize };
        let index = form * self.list.len() + self.list.partition_point(|&own| own < diagonal);
        self.values[index * self.vertices + row[1] as usize] += term as f32;
    }
}

impl<const D: usize, const J: usize, const K: usize> CellForms<'_, D, J, K> {
    /// Their entries in single precision, given the lattices of the test and the trial space.
    pub fn by_diagonals(&self, [test, trial]: [&Lattice; 2]) -> Diagonals {
        let grid = self.spaces[0].grid();
        let diagonal = |row: &[usize; 3], column: &[usize; 3]| Diagonal {
            classes: [row[0], column[0]],
            offset: column[2] as isize - row[2] as isize,
        };
        let of_kind = |kind: usize| {
            let with_rows =
                move |column| test.kinds[kind].iter().map(move |row| diagonal(row, column));
            trial.kinds[kind].iter().flat_map(with_rows)
        };
        let mut list: Vec<Diagonal> = (0..factorial(D)).flat_map(of_kind).collect();
        list.sort_unstable();
        list.dedup();
        let index = |diagonal: Diagonal| list.partition_point(|&own| own < diagonal);
        let indices: Vec<Vec<usize>> =
            (0..factorial(D)).map(|kind| of_kind(kind).map(index).collect()).collect();

        let vertices = grid.mesh().points().len();
        let mut values = vec![0.0; J * K * list.len() * vertices];
        let mut outputs: Vec<&mut [f32]> = values.chunks_mut(vertices).collect();
        grid.write_patches(&mut outputs, |_, vertex| vertex, &|patch, windows| {
            (self.walk)(patch, &mut |cells, matrices| {
                let batch = cells.batch.expect("the whole mesh is walked");
                let (kind, corners) = (batch % factorial(D), &grid.corners[batch * (D + 1)..]);
                let rows = &test.kinds[kind];
                vectorised(
                    #[inline(always)]
                    || {
                        for (column, indices) in matrices
                            .entries
                            .chunks_exact(J * K * rows.len())
                            .zip(indices[kind].chunks(rows.len()))
                        {
                            for (i, (&[_, corner, _], index)) in
                                rows.iter().zip(indices).enumerate()
                            {
                                for (form, integrals) in column.chunks_exact(rows.len()).enumerate()
                                {
                                    let window = &mut windows[form * list.len() + index];
                                    corners[corner]
                                        .scatter(&integrals[i], window, |sum| sum as f32);
                                }
                            }
                        }
                    },
                );
            })
        });
        Diagonals { list, vertices, values }
    }
}
