//! SIMD registers: a number for each of as many cells as one vector register holds.
//!
//! [`Lanes`](crate::Lanes) leave it to the compiler to find vector instructions, which it does only
//! in short kernels. These name them, so a whole element can be one kernel.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

use pulp::Simd;

use crate::number::Packed;

#[derive(Clone, Copy)]
pub(crate) struct Register<S: Simd>(S, S::f64s);

impl<S: Simd> Register<S> {
    pub const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// Loads the first of some `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::WIDTH])))
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $name for Register<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s);

impl<S: Simd> Mul<f64> for Register<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * self.uniform(factor)
    }
}

impl<S: Simd> AddAssign for Register<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> SubAssign for Register<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<S: Simd> Packed for Register<S> {
    #[inline(always)]
    fn uniform(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    fn add_product(&mut self, a: Self, b: Self) {
        self.1 = self.0.mul_add_e_f64s(a.1, b.1, self.1);
    }

    #[inline(always)]
    fn reciprocal_and_size(self) -> [Self; 2] {
        let Self(simd, values) = self;
        [Self(simd, simd.div_f64s(simd.splat_f64s(1.0), values)), Self(simd, simd.abs_f64s(values))]
    }
}
