//! Reading and writing one node of each cell of a batch.

use crate::lanes::{LANES, Lanes};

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
