//! The storage type of factors: as they were computed, or quantised to 16 bits.

use bytemuck::Pod;

use super::Real;

/// The entries of a column that lie together: one 256-bit vector in single precision.
pub(super) const CHUNK: usize = 8;

/// A type in which factors can be kept: `f64`, `f32`, or `i16` with a scale for each column.
///
/// Substitution is bound by memory traffic, so `i16` halves its time. It keeps four or five digits
/// of a column's largest entry.
pub trait Entry: Pod + Send + Sync {
    /// The precision of the arithmetic.
    type Real: Real;
    /// The value that an entry of one stands for in a `column`.
    fn unit(column: &[Self::Real]) -> Self::Real;
    /// Some values, in units of which `inverse_unit` make one.
    fn stored(values: &[Self::Real; CHUNK], inverse_unit: Self::Real) -> [Self; CHUNK];
    /// Some entries, as numbers of units.
    fn restored(entries: &[Self; CHUNK]) -> [Self::Real; CHUNK];
}

impl<T: Real> Entry for T {
    type Real = T;

    #[inline(always)]
    fn unit(_: &[T]) -> T {
        T::narrow(1.0)
    }

    #[inline(always)]
    fn stored(values: &[T; CHUNK], _: T) -> [T; CHUNK] {
        *values
    }

    #[inline(always)]
    fn restored(entries: &[T; CHUNK]) -> [T; CHUNK] {
        *entries
    }
}

/// Adding this leaves a number's nearest integer in the lowest bits.
const ROUNDER: f32 = 12_582_912.0;
/// A column with no larger entry is kept as zero.
const LEAST_SIZE: f32 = 1e-15;

impl Entry for i16 {
    type Real = f32;

    #[inline(always)]
    fn unit(column: &[f32]) -> f32 {
        // The bits of a number without its sign rise with its size, and integers compare as
        // vectors.
        let least = LEAST_SIZE.to_bits();
        let most = column.iter().fold(least, |most, entry| most.max(entry.abs().to_bits()));
        f32::from_bits(most) / f32::from(i16::MAX)
    }

    #[inline(always)]
    fn stored(values: &[f32; CHUNK], inverse_unit: f32) -> [i16; CHUNK] {
        let mut entries = [0; CHUNK];
        for k in 0..CHUNK {
            entries[k] = (values[k] * inverse_unit + ROUNDER).to_bits() as i16;
        }
        entries
    }

    #[inline(always)]
    fn restored(entries: &[i16; CHUNK]) -> [f32; CHUNK] {
        let mut values = [0.0; CHUNK];
        for k in 0..CHUNK {
            values[k] = entries[k].into();
        }
        values
    }
}
