//! The two precisions of the factors.

use bytemuck::Pod;
use pulp::Simd;

/// A precision in which factors can be held: `f32` or `f64`.
pub trait Real: faer::traits::RealField + Pod + Send + Sync {
    /// A vector register of these.
    type Vector<S: Simd>: Pod;
    /// The nearest value.
    fn narrow(value: f64) -> Self;
    /// The same value.
    fn widen(self) -> f64;
    /// Zero in place of a value so small that products of such would be subnormal, and slow.
    fn flushed(self) -> Self;
    /// `value` in every lane.
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    /// a·b + c.
    fn multiply_add<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// The sum of the lanes.
    fn total<S: Simd>(simd: S, vector: Self::Vector<S>) -> Self;
    /// A whole number of vectors, as such.
    #[inline(always)]
    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>] {
        bytemuck::cast_slice(values)
    }
}

macro_rules! real {
    ($type:ty, $tiny:expr, $vector:ident, $splat:ident, $multiply_add:ident, $total:ident) => {
        impl Real for $type {
            type Vector<S: Simd> = S::$vector;
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn flushed(self) -> Self {
                if self.abs() < $tiny { 0.0 } else { self }
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn multiply_add<S: Simd>(
                simd: S,
                a: S::$vector,
                b: S::$vector,
                c: S::$vector,
            ) -> S::$vector {
                simd.$multiply_add(a, b, c)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, vector: S::$vector) -> Self {
                simd.$total(vector)
            }
        }
    };
}
real!(f32, 1e-15, f32s, splat_f32s, mul_add_e_f32s, reduce_sum_f32s);
real!(f64, 1e-100, f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s);
