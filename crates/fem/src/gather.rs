//! Gather and scatter: reading and writing one node of each cell of a batch.

use std::ops::AddAssign;

use pulp::Simd;

use crate::lanes::{LANES, Lanes};
use crate::register::Register;

/// The part of an output that one patch may write.
pub(crate) struct Window<'a, T> {
    pub first: usize,
    pub values: &'a mut [T],
}

/// The places that a batch takes among `count`, and how many of them differ. Lanes take like cells
/// of successive grid cells, which have `stride` cells each, since their nodes are consecutive in a
/// box mesh.
pub(crate) fn batch_places(batch: usize, stride: usize, count: usize) -> ([usize; LANES], usize) {
    let (first, filled) = batch_extent(batch, stride, count);
    let last = if filled == 0 { count - 1 } else { first + stride * (filled - 1) };
    (std::array::from_fn(|lane| last.min(first + stride * lane)), filled)
}

/// The first place of a batch, and how many of its places differ.
#[inline(always)]
pub(crate) fn batch_extent(batch: usize, stride: usize, count: usize) -> (usize, usize) {
    let first = batch / stride * stride * LANES + batch % stride;
    (first, LANES.min(count.saturating_sub(first).div_ceil(stride)))
}

/// The number of batches up to a place that ends a block of grid cells, or the mesh.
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

    /// The nodes of each batch in turn, from a `table` with a row of `width` for each cell.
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

    /// Gathers from each of some fields of one length the register that starts at the lane `from`.
    #[inline(always)]
    pub fn gather_parts<S: Simd, const F: usize>(
        &self,
        simd: S,
        from: usize,
        fields: [&[f64]; F],
    ) -> [Register<S>; F] {
        let numbers = &self.numbers[from..][..Register::<S>::WIDTH];
        let mut parts = [Register::splat(simd, 0.0); F];
        if self.is_consecutive {
            for k in 0..F {
                let first = numbers[0] as usize;
                parts[k] = Register::load(simd, &fields[k][first..first + numbers.len()]);
            }
        } else {
            for k in 0..F {
                let mut found = [0.0; LANES];
                for lane in 0..Register::<S>::WIDTH {
                    found[lane] = fields[k][numbers[lane] as usize];
                }
                parts[k] = Register::load(simd, &found);
            }
        }
        parts
    }

    /// Adds to some fields of one length, which start at the node `first`.
    #[inline(always)]
    pub fn scatter_parts<S: Simd, const F: usize>(
        &self,
        parts: [Register<S>; F],
        from: usize,
        first: u32,
        fields: &mut [&mut [f64]; F],
    ) {
        let numbers = &self.numbers[from..][..Register::<S>::WIDTH];
        if self.is_consecutive {
            let start = (numbers[0] - first) as usize;
            for k in 0..F {
                let values = &mut fields[k][start..start + numbers.len()];
                values
                    .copy_from_slice((Register::load(parts[k].simd(), values) + parts[k]).values());
            }
        } else {
            for lane in 0..Register::<S>::WIDTH {
                let place = (numbers[lane] - first) as usize;
                for k in 0..F {
                    fields[k][place] += parts[k].values()[lane];
                }
            }
        }
    }

    /// Adds to the entries of a window, which take each number through `convert`.
    #[inline(always)]
    pub fn scatter<T: Copy + AddAssign>(
        &self,
        lanes: &Lanes,
        Window { first, values }: &mut Window<T>,
        convert: impl Fn(f64) -> T,
    ) {
        if self.is_consecutive {
            let values = &mut values[self.numbers[0] as usize - *first..][..LANES];
            let mut sums = [values[0]; LANES];
            sums.copy_from_slice(values);
            for lane in 0..LANES {
                sums[lane] += convert(lanes.0[lane]);
            }
            values.copy_from_slice(&sums);
        } else {
            for lane in 0..LANES {
                values[self.numbers[lane] as usize - *first] += convert(lanes.0[lane]);
            }
        }
    }
}
