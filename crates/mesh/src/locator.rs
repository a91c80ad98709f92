//! Finding cells by position, through a grid of bins about as large as the cells.

use std::array::from_fn;
use std::sync::Arc;

use crate::mesh::bounds;
use crate::{Barycentric, Mesh, Point};

/// The share of a bin by which a box may enter it unnoticed, so that neighbours which only touch
/// are not candidates.
const GRAZE: f64 = 1e-9;
/// How far outside a cell, in barycentric coordinates, a point still counts as inside.
const SLACK: f64 = 1e-7;

/// An index of a mesh's cells by position.
pub struct Locator<const D: usize> {
    pub(crate) mesh: Arc<Mesh<D>>,
    origin: Point<D>,
    bins_per_length: Point<D>,
    counts: [usize; D],
    starts: Vec<u32>,
    cells: Vec<u32>,
}

impl<const D: usize> Locator<D> {
    /// Indexes `mesh`, in time linear in its size.
    pub fn new(mesh: Arc<Mesh<D>>) -> Self {
        let [origin, end] = mesh.bounds();
        let mut widths = [0.0; D];
        for cell in 0..mesh.cell_count() {
            let [low, high] = cell_bounds(&mesh, cell);
            (0..D).for_each(|i| widths[i] += (high[i] - low[i]) / mesh.cell_count() as f64);
        }
        let fitting: [f64; D] = from_fn(|i| (end[i] - origin[i]) / widths[i]);
        // A domain that fills little of its box would get too many empty bins.
        let excess = (fitting.iter().product::<f64>() / (8 * mesh.cell_count()) as f64)
            .max(1.0)
            .powf(1.0 / D as f64);
        let counts = fitting.map(|count| ((count / excess).round() as usize).max(1));
        let bins_per_length = from_fn(|i| counts[i] as f64 / (end[i] - origin[i]));
        let mut locator =
            Self { mesh, origin, bins_per_length, counts, starts: vec![], cells: vec![] };

        let mut starts = vec![0; counts.iter().product::<usize>() + 1];
        locator.each_entry(|bin, _| starts[bin + 1] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let (mut next, mut cells) = (starts.clone(), vec![0; starts[starts.len() - 1] as usize]);
        locator.each_entry(|bin, cell| {
            cells[next[bin] as usize] = cell as u32;
            next[bin] += 1;
        });
        (locator.starts, locator.cells) = (starts, cells);
        locator
    }

    /// The cell that holds `point` and the point's coordinates in it; `None` outside the mesh.
    pub fn locate(&self, point: &Point<D>) -> Option<(usize, Barycentric)> {
        let (mut best, mut best_depth) = (None, -SLACK);
        // A point on a wall may lie between two bins, of which only one holds its cell.
        self.each_bin([*point; 2], -SLACK, |bin| {
            for &cell in self.bin(bin) {
                if best_depth > -1e-14 {
                    return;
                }
                let lambda = self.mesh.simplex(cell as usize).barycentric(point);
                let depth = lambda[..=D].iter().copied().fold(f64::INFINITY, f64::min);
                if depth > best_depth && point.iter().all(|coordinate| coordinate.is_finite()) {
                    (best, best_depth) = (Some((cell as usize, lambda)), depth);
                }
            }
        });
        best
    }

    /// Replaces `found` by the cells that may meet a box, in rising order.
    pub(crate) fn candidates(&self, around: [Point<D>; 2], found: &mut Vec<u32>) {
        found.clear();
        self.each_bin(around, GRAZE, |bin| found.extend_from_slice(self.bin(bin)));
        found.sort_unstable();
        found.dedup();
    }

    fn bin(&self, bin: usize) -> &[u32] {
        &self.cells[self.starts[bin] as usize..self.starts[bin + 1] as usize]
    }

    fn bin_index(&self, point: &Point<D>, nudge: f64) -> [usize; D] {
        from_fn(|i| {
            let position = (point[i] - self.origin[i]) * self.bins_per_length[i] + nudge;
            (position as usize).min(self.counts[i] - 1)
        })
    }

    fn bin_number(&self, index: [usize; D]) -> usize {
        (0..D).rev().fold(0, |number, i| number * self.counts[i] + index[i])
    }

    fn each_bin(&self, [low, high]: [Point<D>; 2], shrink: f64, mut visit: impl FnMut(usize)) {
        let (first, last) = (self.bin_index(&low, shrink), self.bin_index(&high, -shrink));
        let mut index = first;
        loop {
            visit(self.bin_number(index));
            let Some(axis) = (0..D).find(|&i| index[i] < last[i]) else { return };
            index[..axis].copy_from_slice(&first[..axis]);
            index[axis] += 1;
        }
    }

    fn each_entry(&self, mut visit: impl FnMut(usize, usize)) {
        for cell in 0..self.mesh.cell_count() {
            self.each_bin(cell_bounds(&self.mesh, cell), GRAZE, |bin| visit(bin, cell));
        }
    }
}

pub(crate) fn cell_bounds<const D: usize>(mesh: &Mesh<D>, cell: usize) -> [Point<D>; 2] {
    bounds(mesh.cell(cell).iter().map(|&vertex| mesh.points()[vertex as usize]))
}
