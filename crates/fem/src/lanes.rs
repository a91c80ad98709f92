//! SIMD across cells: one number for each of several cells, so that a scalar formula compiles to
//! vector instructions.

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use crate::number::Packed;

/// The number of cells that are worked on together.
pub const LANES: usize = 8;

/// A number for each cell of a batch.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; LANES]);

    /// The numbers `value(0)`, `value(1)`, …
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut out = Self::ZERO;
        for lane in 0..LANES {
            out.0[lane] = value(lane);
        }
        out
    }
}

/// This writes the lanes out. A kernel inlines thousands of these operations, and the optimiser
/// would have to unroll a loop in each.
macro_rules! each_lane {
    (|$lane:ident| $value:expr) => {
        each_lane!($lane $value; 0 1 2 3 4 5 6 7)
    };
    ($lane:ident $value:expr; $($number:literal)*) => {
        Lanes([$({
            #[allow(non_upper_case_globals, dead_code)]
            const $lane: usize = $number;
            $value
        }),*])
    };
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        each_lane!(|lane| value)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $sign:tt),*) => {$(
        impl<T: Into<Lanes>> $name<T> for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: T) -> Lanes {
                let other = other.into();
                each_lane!(|lane| self.0[lane] $sign other.0[lane])
            }
        }
    )*};
}
operators!(Add add +, Sub sub -, Mul mul *);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Neg for Lanes {
    type Output = Lanes;
    #[inline(always)]
    fn neg(self) -> Lanes {
        self * -1.0
    }
}

impl Packed for Lanes {
    #[inline(always)]
    fn uniform(self, value: f64) -> Self {
        value.into()
    }

    #[inline(always)]
    fn add_product(&mut self, a: Self, b: Self) {
        *self += a * b;
    }

    #[inline(always)]
    fn reciprocal_and_size(self) -> [Self; 2] {
        [Self::from_fn(|lane| 1.0 / self.0[lane]), Self::from_fn(|lane| self.0[lane].abs())]
    }
}

/// The scalar product of two vectors.
#[inline(always)]
pub fn dot<const D: usize>(a: &[Lanes; D], b: &[Lanes; D]) -> Lanes {
    scalar_product(a, b)
}

#[inline(always)]
pub(crate) fn scalar_product<const D: usize, T: Packed>(a: &[T; D], b: &[T; D]) -> T {
    let mut sum = a[0] * b[0];
    for i in 1..D {
        sum.add_product(a[i], b[i]);
    }
    sum
}
