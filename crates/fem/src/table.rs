//! Products of small dense matrices with [`Lanes`], in which elements of high degree spend their
//! time.

use pulp::Simd;

use crate::lanes::{LANES, Lanes};
use crate::number::Packed;
use crate::register::Register;

/// This many rows are summed together. With 256 bits they fill eight registers, which is enough to
/// hide the latency of the additions.
pub(crate) const ROWS: usize = 4;

/// A matrix, stored in the order in which a product reads it.
#[derive(Default)]
pub(crate) struct Table {
    rows: usize,
    columns: usize,
    entries: Vec<[f64; ROWS]>,
}

impl Table {
    pub fn new([rows, columns]: [usize; 2], entry: impl Fn(usize, usize) -> f64) -> Self {
        let padded = |row: usize, column: usize| if row < rows { entry(row, column) } else { 0.0 };
        let group = |k: usize| std::array::from_fn(|i| padded(k / columns * ROWS + i, k % columns));
        Self { rows, columns, entries: (0..rows.div_ceil(ROWS) * columns).map(group).collect() }
    }

    /// A matrix and its transpose.
    pub fn with_transpose(size: [usize; 2], entry: impl Fn(usize, usize) -> f64) -> [Self; 2] {
        [Self::new(size, &entry), Self::new([size[1], size[0]], |row, column| entry(column, row))]
    }

    /// Gives `write` each entry of its product with a `vector`.
    #[inline(always)]
    pub fn multiply<S: Simd>(
        &self,
        simd: S,
        vector: &[Lanes],
        mut write: impl FnMut(usize, Lanes),
    ) {
        let vector = &vector[..self.columns];
        for (group, entries) in self.entries.chunks_exact(self.columns).enumerate() {
            let sums = products(
                simd,
                vector,
                #[inline(always)]
                |column| entries[column],
            );
            for k in 0..ROWS {
                if group * ROWS + k < self.rows {
                    write(group * ROWS + k, sums[k]);
                }
            }
        }
    }
}

/// The products of some rows, whose `entries` come column by column, with a `vector`.
#[inline(always)]
pub(crate) fn products<S: Simd>(
    simd: S,
    vector: &[Lanes],
    entries: impl Fn(usize) -> [f64; ROWS],
) -> [Lanes; ROWS] {
    let width = Register::<S>::WIDTH;
    let mut out = [Lanes::ZERO; ROWS];
    for first in (0..LANES).step_by(2 * width) {
        let mut sums = [[Register::splat(simd, 0.0); 2]; ROWS];
        for (column, lanes) in vector.iter().enumerate() {
            let factors = entries(column);
            let low = Register::load(simd, &lanes.0[first..]);
            let high = Register::load(simd, &lanes.0[(first + width) % LANES..]);
            for k in 0..ROWS {
                sums[k][0].add_scaled(low, factors[k]);
                sums[k][1].add_scaled(high, factors[k]);
            }
        }
        for k in 0..ROWS {
            out[k].0[first..][..width].copy_from_slice(sums[k][0].values());
            out[k].0[(first + width) % LANES..][..width].copy_from_slice(sums[k][1].values());
        }
    }
    out
}

/// Runs a block on the processor's vector instructions, which it may name. A closure could not be
/// generic over them.
macro_rules! with_simd {
    ($(#[$doc:meta])* $visible:vis fn $name:ident<const $D:ident: usize>($simd:ident, $($argument:ident: $kind:ty),* $(,)?) $body:block) => {
        $(#[$doc])*
        #[inline(never)]
        $visible fn $name<'a, const $D: usize>($($argument: $kind),*) {
            struct Kernel<'a, const $D: usize>($($kind),*);
            impl<const $D: usize> pulp::WithSimd for Kernel<'_, $D> {
                type Output = ();

                #[inline(always)]
                fn with_simd<S: pulp::Simd>(self, $simd: S) {
                    let Self($($argument),*) = self;
                    $body
                }
            }
            natconv_support::dispatch(Kernel::<$D>($($argument),*));
        }
    };
}

pub(crate) use with_simd;
