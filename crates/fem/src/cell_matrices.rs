//! Element matrices, and their assembly into a sparse matrix.

use std::ops::AddAssign;

use crate::cells::Cells;
use crate::element::MAX_NODES;
use crate::gather::Window;
use crate::grid::Patch;
use crate::lagrange::CellValues;
use crate::lanes::{LANES, Lanes};
use crate::pattern::Pattern;
use crate::space::Space;

/// Takes the cells of a batch, and their matrices.
pub(crate) type Visitor<'a, const D: usize, const J: usize, const K: usize> =
    dyn FnMut(&Cells<D>, &mut CellMatrices<D, J, K>) + 'a;
type Walk<'a, const D: usize, const J: usize, const K: usize> =
    dyn Fn(&Patch, &mut Visitor<D, J, K>) + Sync + 'a;

/// `J` × `K` bilinear forms between two spaces, which can be added up into any storage.
pub struct CellForms<'a, const D: usize, const J: usize, const K: usize> {
    pub(crate) spaces: [&'a Space<D>; 2],
    pub(crate) walk: Box<Walk<'a, D, J, K>>,
}

impl<const D: usize, const J: usize, const K: usize> CellForms<'_, D, J, K> {
    /// The forms' entries, in the order of a `pattern`.
    pub fn on_pattern(&self, pattern: &Pattern) -> Vec<[[f64; K]; J]> {
        self.converted_on_pattern(pattern, |entry| entry)
    }

    /// The forms' entries in another type, to which each cell's part is converted.
    pub fn converted_on_pattern<T: Copy + Default + AddAssign + Send>(
        &self,
        pattern: &Pattern,
        convert: impl Fn(f64) -> T + Sync,
    ) -> Vec<[[T; K]; J]> {
        let [test, _] = self.spaces;
        let mut entries = vec![[[T::default(); K]; J]; pattern.columns.len()];
        let position = |_, vertex: usize| pattern.starts[test.first_node[vertex] as usize];
        test.grid().write_patches(&mut [&mut entries], position, &|patch, windows| {
            (self.walk)(patch, &mut |cells, matrices| {
                matrices.add_to(&cells.numbers, self.spaces, pattern, &mut windows[0], &convert)
            })
        });
        entries
    }
}

/// The element matrices of `J` × `K` forms on one batch.
#[derive(Clone)]
pub(crate) struct CellMatrices<const D: usize, const J: usize, const K: usize> {
    /// The cells that they were computed on.
    pub cells: Cells<D>,
    pub columns: Vec<[[CellValues; K]; J]>,
    /// Where each entry last lay in its row. On a regular mesh the next cell's lies there too.
    places: [[u32; MAX_NODES]; MAX_NODES],
}

impl<const D: usize, const J: usize, const K: usize> CellMatrices<D, J, K> {
    pub fn new(columns: usize) -> Self {
        let columns = vec![[[[Lanes::ZERO; MAX_NODES]; K]; J]; columns];
        Self { cells: Cells::EMPTY, columns, places: Default::default() }
    }

    /// Adds them to a matrix as the element matrices of these `cells`.
    fn add_to<T: AddAssign>(
        &mut self,
        cells: &[usize; LANES],
        [test, trial]: [&Space<D>; 2],
        pattern: &Pattern,
        window: &mut Window<[[T; K]; J]>,
        convert: impl Fn(f64) -> T,
    ) {
        for (lane, &cell) in cells.iter().enumerate() {
            let nodes = trial.cell_nodes(cell);
            for (i, (&row, places)) in
                test.cell_nodes(cell).iter().zip(&mut self.places).enumerate()
            {
                let present = pattern.row(row as usize);
                let entries = &mut window.values[pattern.starts[row as usize] - window.first..]
                    [..present.len()];
                for ((column, &node), place) in self.columns.iter().zip(nodes).zip(places) {
                    if present.get(*place as usize) != Some(&node) {
                        *place = present.partition_point(|&other| other < node) as u32;
                    }
                    let entry = entries[*place as usize].as_flattened_mut();
                    for (entry, integrals) in entry.iter_mut().zip(column.as_flattened()) {
                        *entry += convert(integrals[i].0[lane]);
                    }
                }
            }
        }
    }
}
