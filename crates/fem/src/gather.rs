//! Reading and writing one node of each cell of a batch.

use crate::lanes::{LANES, Lanes};

/// The places that a batch takes among `count`, and how many of them differ. Lanes take like cells of
/// successive bricks, which have `stride` cells each, since their nodes are consecutive in a box mesh.
pub(crate) fn batch_places(batch: usize, stride: usize, count: usize) -> ([usize; LANES], usize) {
    let first = batch / stride * stride * LANES + batch % stride;
    let filled = LANES.min(count.saturating_sub(first).div_ceil(stride));
    let last = if filled == 0 { count - 1 } else { first + stride * (filled - 1) };
    (std::array::from_fn(|lane| last.min(first + stride * lane)), filled)
}

/// The number of batches up to a place that ends a block of bricks, or the mesh.
pub(crate) fn batches_before(place: usize, stride: usize) -> usize {
    let block = stride * LANES;
    place / block * stride + stride.min(place % block)
}

/// A node of each cell. Along a row of a structured mesh they are consecutive, and then move as one
/// vector.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nodes {
    numbers: [u32; LANES],
    is_consecutive: bool,
}

impl Nodes {
    /// Sets `out[k]` to the k-th node of each of `cells`, from a table with a row for each cell.
    #[inline(always)]
    pub fn load(out: &mut [Self], table: &[u32], cells: &[usize; LANES]) {
        for lane in 0..LANES {
            let row = &table[cells[lane] * out.len()..][..out.len()];
            for (nodes, &number) in out.iter_mut().zip(row) {
                nodes.numbers[lane] = number;
                nodes.is_consecutive = lane == 0
                    || (nodes.is_consecutive & (number == nodes.numbers[0] + lane as u32));
            }
        }
    }

    /// Those of each batch in turn, from a `table` with a row of `width` for each cell.
    pub fn of_batches(table: &[u32], width: usize, stride: usize) -> Vec<Self> {
        let cells = table.len() / width;
        let mut all = vec![Self::default(); batches_before(cells, stride) * width];
        for (batch, nodes) in all.chunks_exact_mut(width).enumerate() {
            Self::load(nodes, table, &batch_places(batch, stride, cells).0);
        }
        all
    }

    #[inline(always)]
    pub fn gather(&self, values: &[f64]) -> Lanes {
        let mut lanes = Lanes::ZERO;
        if self.is_consecutive {
            lanes.0.copy_from_slice(&values[self.numbers[0] as usize..][..LANES]);
        } else {
            for lane in 0..LANES {
                lanes.0[lane] = values[self.numbers[lane] as usize];
            }
        }
        lanes
    }

    /// Adds to a vector of which `values` are the entries from `first` on.
    #[inline(always)]
    pub fn scatter(&self, lanes: &Lanes, first: usize, values: &mut [f64]) {
        if self.is_consecutive {
            let values = &mut values[self.numbers[0] as usize - first..][..LANES];
            let sums = Lanes::from_fn(|lane| values[lane]) + *lanes;
            values.copy_from_slice(&sums.0);
        } else {
            for lane in 0..LANES {
                values[self.numbers[lane] as usize - first] += lanes.0[lane];
            }
        }
    }
}
