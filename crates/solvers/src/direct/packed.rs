//! Dense blocks packed in the order in which substitution reads them, and their products.
//!
//! Columns are padded to whole chunks and interleaved [`GROUP`] at a time. Each product then reads
//! one forward stream, which the processor prefetches, and its loops have no remainder.

use pulp::{Simd, WithSimd};

use super::Real;

/// The entries of a column that lie together: one 256-bit vector in single precision.
pub(super) const CHUNK: usize = 8;
const GROUP: usize = 4;

/// Packs the column-major `block`, whose columns have `length` entries with their padding.
pub(super) fn pack<T: Real>(block: &[T], length: usize, packed: &mut [T]) {
    let (chunks, size) = (length / CHUNK, (GROUP * length).max(1));
    for (group, packed) in block.chunks(size).zip(packed.chunks_mut(size)) {
        let (width, packed) = (group.len() / length, packed.as_chunks_mut::<CHUNK>().0);
        for (k, column) in group.as_chunks::<CHUNK>().0.chunks_exact(chunks).enumerate() {
            column.iter().enumerate().for_each(|(i, chunk)| packed[i * width + k] = *chunk);
        }
    }
}

/// Runs `kernel` with the widest vectors that fit in a chunk.
#[inline(always)]
pub(super) fn dispatch(kernel: impl WithSimd<Output = ()>) {
    #[cfg(target_arch = "x86_64")]
    return match pulp::x86::V3::try_new() {
        Some(simd) => Simd::vectorize(simd, kernel),
        None => kernel.with_simd(pulp::Scalar::new()),
    };
    #[cfg(not(target_arch = "x86_64"))]
    pulp::Arch::new().dispatch(kernel);
}

/// Calls a kernel on each group of columns, with the group's width as a constant.
macro_rules! by_groups {
    ($kernel:ident($simd:ident, $block:ident, $length:ident, $scalars:expr, $vector:expr)) => {
        let mut block = $block;
        for scalars in $scalars {
            let group;
            (group, block) = block.split_at(scalars.len() * $length);
            match scalars.len() {
                1 => $kernel::<T, S, 1>($simd, group, scalars, $vector),
                2 => $kernel::<T, S, 2>($simd, group, scalars, $vector),
                3 => $kernel::<T, S, 3>($simd, group, scalars, $vector),
                _ => $kernel::<T, S, GROUP>($simd, group, scalars, $vector),
            }
        }
    };
}

/// `out[k]` += (column k) · `vector`, which has the columns' padded length.
#[inline(always)]
pub(super) fn add_products<T: Real, S: Simd>(simd: S, block: &[T], vector: &[T], out: &mut [T]) {
    let length = vector.len();
    by_groups!(products(simd, block, length, out.chunks_mut(GROUP), vector));
}

/// `out` += Σ `weights[k]` · (column k), where `out` has the columns' padded length.
#[inline(always)]
pub(super) fn add_columns<T: Real, S: Simd>(simd: S, block: &[T], weights: &[T], out: &mut [T]) {
    let length = out.len();
    by_groups!(columns(simd, block, length, weights.chunks(GROUP), out));
}

#[inline(always)]
fn products<T: Real, S: Simd, const N: usize>(simd: S, group: &[T], out: &mut [T], vector: &[T]) {
    let mut sums = [T::splat(simd, T::zeroed()); N];
    for (chunks, x) in
        group.as_chunks::<CHUNK>().0.as_chunks::<N>().0.iter().zip(vector.as_chunks::<CHUNK>().0)
    {
        for k in 0..N {
            for (&entries, &x) in T::vectors::<S>(&chunks[k]).iter().zip(T::vectors::<S>(x)) {
                sums[k] = T::multiply_add(simd, entries, x, sums[k]);
            }
        }
    }
    for k in 0..N {
        out[k] += T::total(simd, sums[k]);
    }
}

#[inline(always)]
fn columns<T: Real, S: Simd, const N: usize>(simd: S, group: &[T], weights: &[T], out: &mut [T]) {
    let mut splats = [T::splat(simd, T::zeroed()); N];
    for k in 0..N {
        splats[k] = T::splat(simd, weights[k]);
    }
    for (chunks, out) in
        group.as_chunks::<CHUNK>().0.as_chunks::<N>().0.iter().zip(out.as_chunks_mut::<CHUNK>().0)
    {
        for (i, out) in bytemuck::cast_slice_mut::<T, T::Vector<S>>(out).iter_mut().enumerate() {
            for k in 0..N {
                *out = T::multiply_add(simd, T::vectors::<S>(&chunks[k])[i], splats[k], *out);
            }
        }
    }
}
