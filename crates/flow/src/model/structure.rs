//! What the residual shows when it is evaluated on degrees: the quadrature that integrates it
//! exactly, and which blocks of the Jacobian are zero or constant.

use std::ops::{Add, Mul, Sub};

use natconv_expr::Expr;
use natconv_fem::{Dual, Sample};

use super::coefficients::Coefficients;
use super::equations::{Local, residual};
use super::fields::{Component, Fields};
use super::scheme::Elements;

/// Gravity counts as a polynomial of at most this degree, which keeps every element's order.
const GRAVITY_DEGREE: usize = 2;

/// A polynomial on a cell, of which only this much is known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Degree {
    /// `None` for the polynomial zero.
    pub degree: Option<usize>,
    pub reads_state: bool,
}

impl Add for Degree {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            degree: self.degree.max(other.degree),
            reads_state: self.reads_state || other.reads_state,
        }
    }
}

impl Sub for Degree {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other)
    }
}

impl Mul for Degree {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match self.degree.zip(other.degree) {
            Some((a, b)) => Self { degree: Some(a.add(b)), ..self.add(other) },
            None => Self::default(),
        }
    }
}

impl Mul<f64> for Degree {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        if factor == 0.0 { Self::default() } else { self }
    }
}

/// The structure of the equations under some elements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Structure<const D: usize> {
    /// The integrand of each block of the Jacobian, by its trial field and then its test field.
    pub blocks: Fields<Fields<Degree, D>, D>,
    /// The degree of the rule that integrates every term exactly.
    pub exact_degree: usize,
}

impl<const D: usize> Structure<D> {
    pub fn new(coefficients: &Coefficients, gravity: &[Expr; 3], elements: Elements) -> Self {
        let gravity = std::array::from_fn(|axis| {
            let degree = gravity[axis].degree(&|_| 0).unwrap_or(GRAVITY_DEGREE).min(GRAVITY_DEGREE);
            let degree = (gravity[axis].as_constant() != Some(0.0)).then_some(degree);
            Dual { value: Degree { degree, reads_state: false }, slope: None }
        });
        // What a solver may switch on counts as on, so that one pattern serves a whole run.
        let new_share = f64::from(elements.temperature.is_some());
        let k = Coefficients { penalty: 1.0, new_share, ..*coefficients };
        let function = |component: Component, reads_state: bool| {
            let degree = elements.of(component).map(|element| element.degree(D));
            let slope = degree.and_then(|degree| degree.checked_sub(1));
            let of = |degree: Option<usize>| Degree {
                degree,
                reads_state: reads_state && degree.is_some(),
            };
            Sample::<D, Degree> { value: of(degree), gradient: [of(slope); D] }
        };
        let blocks = Fields::from_fn(|trial| {
            let direction = function(trial, false);
            let fields = Fields::from_fn(|own| {
                function(own, true).varied((own == trial).then_some(&direction))
            });
            let integrands = residual(&k, &Local::stepping(&k, fields, gravity));
            Fields::from_fn(|test| {
                let Sample { value, gradient } = function(test, false);
                let slope = |term: Dual<Degree>| term.slope.unwrap_or_default();
                let fluxes =
                    (0..D).map(|axis| slope(integrands[test].gradient[axis]) * gradient[axis]);
                fluxes.fold(slope(integrands[test].value) * value, Add::add)
            })
        });
        let pairs =
            Component::all(D).flat_map(|trial| Component::all(D).map(move |test| (trial, test)));
        let exact_degree = pairs.filter_map(|(trial, test)| blocks[trial][test].degree).max();
        Self { blocks, exact_degree: exact_degree.unwrap_or(0) }
    }
}
