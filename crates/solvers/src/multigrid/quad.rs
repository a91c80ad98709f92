//! The four primal unknowns of a node.

use std::ops::{Add, Mul, Sub};

use wide::f32x4;

/// Four numbers in one vector register, which every 64-bit processor has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quad(f32x4);

impl Quad {
    /// Four zeros.
    pub const ZERO: Self = Self(f32x4::ZERO);

    /// These four numbers.
    #[inline(always)]
    pub fn new(lanes: [f32; 4]) -> Self {
        Self(f32x4::from_array(lanes))
    }

    /// The four numbers.
    #[inline(always)]
    pub fn lanes(self) -> [f32; 4] {
        self.0.to_array()
    }

    /// An entry of B, with zeros in the other lanes.
    #[inline(always)]
    pub(super) fn padded<const D: usize>(entry: [f32; D]) -> Self {
        Self::new([entry[0], entry[1], if D > 2 { entry[D - 1] } else { 0.0 }, 0.0])
    }

    /// An entry of A: one number for the first three lanes, and one for the last.
    #[inline(always)]
    pub(super) fn spread([shared, last]: [f32; 2]) -> Self {
        Self::new([shared, shared, shared, last])
    }

    #[inline(always)]
    pub(super) fn total(self) -> f32 {
        self.0.reduce_add()
    }
}

impl From<f32> for Quad {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self(f32x4::splat(value))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Quad>> $name<T> for Quad {
            type Output = Quad;
            #[inline(always)]
            fn $method(self, other: T) -> Quad {
                Quad(self.0.$method(other.into().0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);
