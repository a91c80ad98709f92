//! What the residual shows when it is evaluated on degrees: the quadrature that integrates it
//! exactly, and which blocks of the Jacobian are zero or constant.

use std::ops::{Add, Mul, Sub};

use natconv_fem::{Dual, Sample};

use super::coefficients::Coefficients;
use super::equations::{Local, residual};
use super::fields::{Component, Fields};
use super::material::{Law, Laws};
use super::problem::Problem;
use super::scheme::Elements;

/// Gravity counts as a polynomial of at most this degree, which keeps every element's order.
const GRAVITY_DEGREE: usize = 2;
/// A law of a higher degree counts as no polynomial, since a poorer rule than the exact one will do.
const HIGHEST_LAW_DEGREE: usize = 4;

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
    /// The degree of the rule that integrates every term exactly, were all laws polynomials.
    pub exact_degree: usize,
    /// Whether they are.
    pub is_polynomial: bool,
}

impl<const D: usize> Structure<D> {
    pub fn new(coefficients: &Coefficients, problem: &Problem, elements: Elements) -> Self {
        let Problem { gravity, material, .. } = problem;
        let of_theta = elements.temperature.map_or(0, |theta| theta.degree(D));
        let law_degree = |law: Law| {
            let degrees =
                material.zones().map(|zone| material.law(zone, law).degree(&|_| of_theta));
            degrees
                .map(|degree| degree.filter(|&degree| degree <= HIGHEST_LAW_DEGREE))
                .try_fold(0, |most, degree| Some(degree?.max(most)))
        };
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
            let laws = Laws::from_fn(|law| {
                material.states(law).then(|| {
                    let of = |degree: usize| Degree { degree: Some(degree), reads_state: true };
                    let varies = trial == Component::Temperature && law_degree(law) != Some(0);
                    Dual {
                        value: of(law_degree(law).unwrap_or(1)),
                        slope: varies.then(|| of(law_degree(law).unwrap_or(of_theta))),
                    }
                })
            });
            let integrands = residual(&k, &laws, &Local::stepping(&k, &laws, fields, gravity));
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
        let is_polynomial =
            Law::ALL.into_iter().all(|law| !material.states(law) || law_degree(law).is_some());
        Self { blocks, exact_degree: exact_degree.unwrap_or(0), is_polynomial }
    }
}
