//! Dense blocks packed in the order in which substitution reads them, and their products.
//!
//! Columns are padded to whole chunks and interleaved [`GROUP`] at a time. Each product then reads
//! one forward stream, which the processor prefetches, and its loops have no remainder.

use bytemuck::Zeroable;
use natconv_support::vectorised;
use pulp::Simd;

use super::entry::CHUNK;
use super::{Entry, Real};

const GROUP: usize = 4;

/// Packs the column-major `block`, whose columns have `length` entries with their padding, and
/// writes the unit of each column.
pub(super) fn pack<E: Entry>(
    block: &[E::Real],
    length: usize,
    packed: &mut [E],
    units: &mut [E::Real],
) {
    let size = (GROUP * length).max(1);
    vectorised(
        #[inline(always)]
        || {
            let groups = block.chunks(size).zip(packed.chunks_mut(size));
            for ((group, packed), units) in groups.zip(units.chunks_mut(GROUP)) {
                let (width, packed) = (units.len(), packed.as_chunks_mut::<CHUNK>().0);
                for (k, column) in group.chunks_exact(length).enumerate() {
                    units[k] = E::unit(column);
                    let inverse_unit = E::Real::narrow(1.0) / units[k];
                    for (i, chunk) in column.as_chunks::<CHUNK>().0.iter().enumerate() {
                        packed[i * width + k] = E::stored(chunk, inverse_unit);
                    }
                }
            }
        },
    );
}

/// A packed block, and the units of its columns.
pub(super) type Block<'a, E> = (&'a [E], &'a [<E as Entry>::Real]);

/// Calls a kernel on each group of columns, with the group's width as a constant.
macro_rules! by_groups {
    ($kernel:ident($simd:ident, $block:ident, $length:ident, $scalars:expr, $vector:expr)) => {
        let (mut block, mut units) = $block;
        for scalars in $scalars {
            let group = (&block[..scalars.len() * $length], &units[..scalars.len()]);
            (block, units) = (&block[group.0.len()..], &units[scalars.len()..]);
            match scalars.len() {
                1 => $kernel::<E, S, 1>($simd, group, scalars, $vector),
                2 => $kernel::<E, S, 2>($simd, group, scalars, $vector),
                3 => $kernel::<E, S, 3>($simd, group, scalars, $vector),
                _ => $kernel::<E, S, GROUP>($simd, group, scalars, $vector),
            }
        }
    };
}

/// `out[k]` += (column k) · `vector`, which has the columns' padded length.
#[inline(always)]
pub(super) fn add_products<E: Entry, S: Simd>(
    simd: S,
    block: Block<E>,
    vector: &[E::Real],
    out: &mut [E::Real],
) {
    let length = vector.len();
    by_groups!(products(simd, block, length, out.chunks_mut(GROUP), vector));
}

/// `out` += Σ `weights[k]` · (column k), where `out` has the columns' padded length.
#[inline(always)]
pub(super) fn add_columns<E: Entry, S: Simd>(
    simd: S,
    block: Block<E>,
    weights: &[E::Real],
    out: &mut [E::Real],
) {
    let length = out.len();
    by_groups!(columns(simd, block, length, weights.chunks(GROUP), out));
}

#[inline(always)]
fn products<E: Entry, S: Simd, const N: usize>(
    simd: S,
    (group, units): Block<E>,
    out: &mut [E::Real],
    vector: &[E::Real],
) {
    let mut sums = [E::Real::splat(simd, Zeroable::zeroed()); N];
    for (chunks, x) in
        group.as_chunks::<CHUNK>().0.as_chunks::<N>().0.iter().zip(vector.as_chunks::<CHUNK>().0)
    {
        for k in 0..N {
            let entries = E::restored(&chunks[k]);
            for (&entries, &x) in Real::vectors::<S>(&entries).iter().zip(Real::vectors::<S>(x)) {
                sums[k] = E::Real::multiply_add(simd, entries, x, sums[k]);
            }
        }
    }
    for k in 0..N {
        out[k] += E::Real::total(simd, sums[k]) * units[k];
    }
}

#[inline(always)]
fn columns<E: Entry, S: Simd, const N: usize>(
    simd: S,
    (group, units): Block<E>,
    weights: &[E::Real],
    out: &mut [E::Real],
) {
    let mut splats = [E::Real::splat(simd, Zeroable::zeroed()); N];
    for k in 0..N {
        splats[k] = E::Real::splat(simd, weights[k] * units[k]);
    }
    for (chunks, out) in
        group.as_chunks::<CHUNK>().0.as_chunks::<N>().0.iter().zip(out.as_chunks_mut::<CHUNK>().0)
    {
        let mut sums = *out;
        for k in 0..N {
            let entries = E::restored(&chunks[k]);
            let sums = bytemuck::cast_slice_mut::<_, <E::Real as Real>::Vector<S>>(&mut sums);
            for (sum, &entries) in sums.iter_mut().zip(Real::vectors::<S>(&entries)) {
                *sum = E::Real::multiply_add(simd, entries, splats[k], *sum);
            }
        }
        *out = sums;
    }
}
