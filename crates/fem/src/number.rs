//! Generic numbers for pointwise forms, and dual numbers for their automatic differentiation.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// What a form may do with its inputs: add, subtract and multiply them, and scale them by
/// constants.
pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T> Number for T where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>
{
}

/// A number for each of several cells.
pub trait Packed: Number + AddAssign + SubAssign {
    /// One of its own kind, with `value` for every cell.
    fn uniform(self, value: f64) -> Self;
    /// Adds a·b, in one rounding where that is faster.
    fn add_product(&mut self, a: Self, b: Self);
    /// The reciprocal and the absolute value.
    fn reciprocal_and_size(self) -> [Self; 2];

    /// Adds `factor`·a.
    #[inline(always)]
    fn add_scaled(&mut self, a: Self, factor: f64) {
        self.add_product(a, a.uniform(factor));
    }
}

/// A number with its derivative in one direction.
///
/// A derivative that is known to be zero is `None`. Once a form is inlined, the compiler then drops
/// all that a direction does not reach. It cannot drop a product with 0.0, which is why the dual
/// numbers of libraries would not do here.
#[derive(Clone, Copy, Debug)]
pub struct Dual<T> {
    /// The number.
    pub value: T,
    /// Its derivative.
    pub derivative: Option<T>,
}

impl<T> Dual<T> {
    /// A number whose derivative is zero.
    #[inline(always)]
    pub fn constant(value: T) -> Self {
        Self { value, derivative: None }
    }
}

#[inline(always)]
fn sum<T: Number>(a: Option<T>, b: Option<T>) -> Option<T> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a + b),
        (a, None) => a,
        (None, b) => b,
    }
}

#[inline(always)]
#[allow(clippy::manual_map, reason = "a closure might not be inlined")]
fn product<T: Mul<F, Output = T>, F>(derivative: Option<T>, factor: F) -> Option<T> {
    match derivative {
        Some(derivative) => Some(derivative * factor),
        None => None,
    }
}

impl From<f64> for Dual<f64> {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl<T: Number> Add for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, derivative: sum(self.derivative, other.derivative) }
    }
}

impl<T: Number> Sub for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            derivative: sum(self.derivative, product(other.derivative, -1.0)),
        }
    }
}

impl<T: Number> Mul for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let derivative =
            sum(product(self.derivative, other.value), product(other.derivative, self.value));
        Self { value: self.value * other.value, derivative }
    }
}

impl<T: Number> Mul<f64> for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, derivative: product(self.derivative, factor) }
    }
}

/// The array of `entry(axis)` in two or three dimensions.
///
/// It has no loop, not even the one that `[value; D]` compiles to, which the optimiser of a long
/// kernel is slow to unroll.
#[inline(always)]
pub fn by_axis<T: Copy, const D: usize>(entry: impl Fn(usize) -> T) -> [T; D] {
    let [first, second] = [entry(0), entry(1)];
    let found = if const { D == 2 } {
        [first, second].first_chunk().copied()
    } else {
        [first, second, entry(2)].first_chunk().copied()
    };
    found.expect("two or three dimensions")
}

/// Runs a block for each index below a constant count of at most three.
///
/// It stands for a `for` loop that is sure to be unrolled. The index is then a constant, which is
/// what lets small arrays live in registers and the unused parts of a [`Dual`] vanish.
#[macro_export]
macro_rules! unrolled {
    (for $index:ident in ..$count:ident $body:block) => {
        $crate::unrolled!(@each $index $count $body 0 1 2)
    };
    (@each $index:ident $count:ident $body:block $($place:literal)*) => {{$(
        let $index: usize = $place;
        if $index < $count $body
    )*}};
}
