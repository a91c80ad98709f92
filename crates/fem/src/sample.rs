//! A function at a quadrature point.

use crate::lanes::Lanes;
use crate::number::{Dual, Number, Packed};
use crate::unrolled;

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
        let mut gradient = *flux;
        unrolled!(for axis in ..D {
            gradient[axis] = flux[axis] * scale;
        });
        Self { value, gradient }
    }

    /// The gradient, times a factor if there is one.
    #[inline(always)]
    pub fn slopes_times(&self, factor: Option<T>) -> [T; D] {
        let mut gradient = self.gradient;
        if let Some(factor) = factor {
            unrolled!(for axis in ..D {
                gradient[axis] = factor * gradient[axis];
            });
        }
        gradient
    }

    /// With a derivative, or with none.
    #[inline(always)]
    pub fn varied(&self, direction: Option<&Self>) -> Sample<D, Dual<T>> {
        let mut dual = Sample {
            value: Dual { value: self.value, slope: None },
            gradient: [Dual { value: self.value, slope: None }; D],
        };
        unrolled!(for axis in ..D {
            dual.gradient[axis].value = self.gradient[axis];
        });
        if let Some(direction) = direction {
            dual.value.slope = Some(direction.value);
            unrolled!(for axis in ..D {
                dual.gradient[axis].slope = Some(direction.gradient[axis]);
            });
        }
        dual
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
    pub fn slope(&self) -> Sample<D, T> {
        let zero = self.value.value.uniform(0.0);
        let mut slope = Sample { value: self.value.slope.unwrap_or(zero), gradient: [zero; D] };
        unrolled!(for axis in ..D {
            slope.gradient[axis] = self.gradient[axis].slope.unwrap_or(zero);
        });
        slope
    }
}
