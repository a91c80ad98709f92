//! The value and the gradient of a function at a quadrature point.

use crate::lanes::Lanes;
use crate::number::{Dual, Number, Packed, by_axis};

/// A function at a quadrature point.
///
/// As the integrand of a weak form, `value` multiplies the test function and `gradient` multiplies
/// the test function's gradient.
#[derive(Clone, Copy, Debug)]
pub struct Sample<const D: usize, T = Lanes> {
    /// The value.
    pub value: T,
    /// The gradient.
    pub gradient: [T; D],
}

impl<const D: usize, T: Number> Sample<D, T> {
    /// The integrand `value·v + scale·flux·∇v`.
    #[inline(always)]
    pub fn new(value: T, scale: f64, flux: &[T; D]) -> Self {
        Self {
            value,
            gradient: by_axis(
                #[inline(always)]
                |axis| flux[axis] * scale,
            ),
        }
    }

    /// The value, or the derivative along an axis.
    #[inline(always)]
    pub fn part(&self, axis: Option<usize>) -> T {
        if let Some(axis) = axis { self.gradient[axis] } else { self.value }
    }

    /// The same, to be written.
    #[inline(always)]
    pub fn part_mut(&mut self, axis: Option<usize>) -> &mut T {
        if let Some(axis) = axis { &mut self.gradient[axis] } else { &mut self.value }
    }

    /// The gradient, times a factor if there is one.
    #[inline(always)]
    pub fn gradient_times(&self, factor: Option<T>) -> [T; D] {
        match factor {
            Some(factor) => by_axis(
                #[inline(always)]
                |axis| factor * self.gradient[axis],
            ),
            None => self.gradient,
        }
    }

    /// The same function on dual numbers, with a `direction` as its derivative or with none.
    #[inline(always)]
    pub fn varied(&self, direction: Option<&Self>) -> Sample<D, Dual<T>> {
        let Self { value, gradient } = self;
        match direction {
            Some(direction) => Sample {
                value: Dual { value: *value, derivative: Some(direction.value) },
                gradient: by_axis(
                    #[inline(always)]
                    |axis| Dual {
                        value: gradient[axis],
                        derivative: Some(direction.gradient[axis]),
                    },
                ),
            },
            None => Sample {
                value: Dual { value: *value, derivative: None },
                gradient: by_axis(
                    #[inline(always)]
                    |axis| Dual { value: gradient[axis], derivative: None },
                ),
            },
        }
    }
}

impl<const D: usize> Sample<D> {
    /// The zero function.
    pub const ZERO: Self = Self { value: Lanes::ZERO, gradient: [Lanes::ZERO; D] };

    /// The integrand `value·v`.
    #[inline(always)]
    pub fn source(value: Lanes) -> Self {
        Self { value, ..Self::ZERO }
    }
}

impl<const D: usize, T: Packed> Sample<D, Dual<T>> {
    /// The derivative.
    #[inline(always)]
    pub fn derivative(&self) -> Sample<D, T> {
        let zero = self.value.value.uniform(0.0);
        Sample {
            value: self.value.derivative.unwrap_or(zero),
            gradient: by_axis(
                #[inline(always)]
                |axis| self.gradient[axis].derivative.unwrap_or(zero),
            ),
        }
    }
}
