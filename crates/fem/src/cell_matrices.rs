//! Element matrices, and their assembly into a sparse matrix.

use std::ops::AddAssign;

use crate::brick::{BrickRule, Coefficients};
use crate::cells::Cells;

use crate::gather::Window;
use crate::grid::Patch;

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
    /// The rule along each axis, if the cells are bricks.
    pub(crate) bricks: Option<&'a BrickRule<D>>,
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
        if let Some(rule) = self.bricks {
            let mut coefficients = Coefficients::new(rule, J * K);
            for patch in rule.patches() {
                (self.walk)(&patch, &mut |_, own| coefficients.add(own.points, &own.entries));
            }
            let all = entries.as_flattened_mut().as_flattened_mut();
            coefficients.integrate(self.spaces, &mut |form, first, row| {
                let slots = all[first * J * K + form..].iter_mut().step_by(J * K);
                slots.zip(row).for_each(|(slot, &entry)| *slot = convert(entry));
            });
            return entries;
        }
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
    /// The entries by trial function, then by form, and then by test function. On bricks they are
    /// what [`Coefficients::add`] takes.
    pub entries: Vec<Lanes>,
    /// On bricks, the number of each lane's first point.
    pub points: [usize; LANES],
    /// Where each entry last lay in its row. On a regular mesh the next cell's lies there too.
    places: Vec<u32>,
}

impl<const D: usize, const J: usize, const K: usize> CellMatrices<D, J, K> {
    pub fn new([rows, columns]: [usize; 2]) -> Self {
        let entries = vec![Lanes::ZERO; columns * J * K * rows];
        Self { cells: Cells::EMPTY, entries, points: [0; LANES], places: vec![0; rows * columns] }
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
            let (rows, nodes) = (test.cell_nodes(cell), trial.cell_nodes(cell));
            for (i, (&row, places)) in
                rows.iter().zip(self.places.chunks_mut(nodes.len())).enumerate()
            {
                let columns = self.entries.chunks_exact(J * K * rows.len());
                let present = pattern.row(row as usize);
                let entries = &mut window.values[pattern.starts[row as usize] - window.first..]
                    [..present.len()];
                for ((column, &node), place) in columns.zip(nodes).zip(places) {
                    if present.get(*place as usize) != Some(&node) {
                        *place = present.partition_point(|&other| other < node) as u32;
                    }
                    let entry = entries[*place as usize].as_flattened_mut();
                    for (form, entry) in entry.iter_mut().enumerate() {
                        *entry += convert(column[form * rows.len() + i].0[lane]);
                    }
                }
            }
        }
    }
}
