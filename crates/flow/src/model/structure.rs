//! Sparsity and quadrature degrees. Evaluating the residual on polynomial degrees shows which rule
//! integrates it exactly, and which blocks of the Jacobian are zero or constant.

use std::ops::{Add, Mul, Sub};

use natconv_expr::Input;
use natconv_fem::{Dual, Fixed, Geometry, Sample};

use super::arguments::readings;
use super::coefficients::Coefficients;
use super::equations::{Context, residual};
use super::fields::{Component, Fields, MOST_SCALARS};
use super::material::{Law, Laws};
use super::problem::{Flow, Problem};
use super::scheme::Elements;
use super::weak_form::WeakForm;

/// Gravity counts as a polynomial of at most this degree, which keeps every element's order.
const GRAVITY_DEGREE: usize = 2;
/// A law of a higher degree counts as no polynomial, since a cheaper rule than the exact one will
/// do.
const HIGHEST_LAW_DEGREE: usize = 4;

/// The same holds for the integrand of a further term above this degree. Both limits are those of
/// quadratic elements, and grow with the degree.
const HIGHEST_TERM_DEGREE: usize = 10;

/// A polynomial on a cell, of which only the degree and its dependence on the state are known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Degree {
    /// The degree, or `None` for the polynomial zero.
    pub degree: Option<usize>,
    pub reads_state: bool,
}

impl Add for Degree {
    type Output = Self;
    // The residual has hundreds of these, which take the optimiser seconds if they are inlined.
    #[inline(never)]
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
    #[inline(never)]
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

/// The geometry of a straight cell, in degrees.
#[derive(Clone, Copy)]
struct AnyCell {
    is_revolved: bool,
}

impl<const D: usize> Geometry<Degree, D> for AnyCell {
    fn position(&self) -> [Degree; D] {
        [Degree { degree: Some(1), reads_state: false }; D]
    }

    /// The factor 1/r counts as a constant, since the rule has a degree to spare for the weight r.
    fn inverse_radius(&self) -> Option<Degree> {
        self.is_revolved.then_some(Degree { degree: Some(0), reads_state: false })
    }
}

/// The integrand of each block of the compiled Jacobian, by the place of its trial field and then
/// by its test field. Laws may read the further fields, so those have columns too.
type Blocks<const D: usize> = [Fields<Degree, D>; 6 + MOST_SCALARS];

/// The structure of the equations under some elements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Structure<const D: usize> {
    blocks: Blocks<D>,
    /// The degree of the rule that integrates every term exactly, were all laws polynomials.
    pub exact_degree: usize,
    /// Whether all laws are polynomials.
    pub is_polynomial: bool,
    /// Whether the Jacobian depends on the state's pressure, which is otherwise not sampled.
    pub reads_pressure: bool,
}

impl<const D: usize> Structure<D> {
    pub fn new(coefficients: &Coefficients, problem: &Problem, elements: Elements) -> Self {
        let integrands = |blocks: Blocks<D>| {
            blocks
                .into_iter()
                .flat_map(|column| Component::primary(D).map(move |test| column[test]))
        };
        let (further_degree, are_polynomials) =
            further_degree::<D>(coefficients, problem, elements);
        let blocks_reading = |is_read| blocks(coefficients, problem, elements, is_read);
        let blocks = blocks_reading(|_| true);
        let is_polynomial = |law: Law| law_degree::<D>(problem, elements, law).is_some();
        Self {
            blocks,
            exact_degree: integrands(blocks)
                .filter_map(|own| own.degree)
                .fold(further_degree, usize::max),
            is_polynomial: are_polynomials
                && Law::ALL
                    .into_iter()
                    .filter(|&law| problem.material.states(law))
                    .all(is_polynomial),
            reads_pressure: integrands(blocks_reading(|own| own == Component::Pressure))
                .any(|own| own.reads_state),
        }
    }

    /// The degree of the rule that the equations start with. Above degree 2, and on bricks, it
    /// stops at 2k + 2. The error that this leaves in the convection falls faster than the
    /// elements' own, and an exact rule would take up to three times the points.
    pub fn starting_degree(&self, elements: Elements) -> usize {
        match elements.have_large_cells() {
            true => self.exact_degree.min(2 * elements.highest_degree() + 2),
            false => self.exact_degree,
        }
    }

    /// The same, where the compiled kernels have only the terms of a `plain` structure.
    pub fn with_compiled_terms_of(self, plain: Self) -> Self {
        Self { blocks: plain.blocks, ..self }
    }

    /// The integrand of the compiled Jacobian's block between a test field and a trial field.
    pub fn block(&self, [test, trial]: [Component; 2]) -> Degree {
        if test.is_primary() { self.blocks[trial.place(D)][test] } else { Degree::default() }
    }
}

/// The highest degree among the further terms that are polynomials, and whether all are. Upwinding
/// is left out, since it keeps the order under any rule.
fn further_degree<const D: usize>(
    coefficients: &Coefficients,
    problem: &Problem,
    elements: Elements,
) -> (usize, bool) {
    let mut degrees = Vec::new();
    let flow = &Flow::of_inputs(D);
    for zone in problem.material.zones().filter(|_| problem.has_further_terms()) {
        let usual = WeakForm::<D>::new(problem, zone, flow);
        let hoop = usual.hoop.as_ref().map(|_| 1.0.into());
        let form =
            WeakForm { coefficients: *coefficients, time_derivative: &Clone::clone, hoop, ..usual };
        for component in elements.components(D) {
            let integrand = form.further(component);
            for axis in [None].into_iter().chain((0..D).map(Some)) {
                let factor = integrand.factor(axis);
                let own = factor.degree(&|input| input_degree::<D>(elements, input));
                let of_test = elements
                    .of(component)
                    .map_or(0, |own| own.derivative_degree(D, axis.iter().count()));
                let limit = HIGHEST_TERM_DEGREE * elements.highest_degree().div_ceil(2);
                let degree = own.map(|own| own + of_test).filter(|&own| own <= limit);
                degrees.extend(readings(factor).next().map(|_| degree));
            }
        }
    }
    (degrees.iter().flatten().copied().max().unwrap_or(0), degrees.iter().all(Option::is_some))
}

/// The degree of a field's value or derivative.
fn input_degree<const D: usize>(elements: Elements, input: Input) -> usize {
    let element = Component::of_input(input).and_then(|own| elements.of(own));
    element.map_or(0, |element| element.derivative_degree(D, input.order()))
}

/// The highest degree of a law in any zone; `None` if it is no polynomial.
fn law_degree<const D: usize>(problem: &Problem, elements: Elements, law: Law) -> Option<usize> {
    let material = &problem.material;
    material.zones().try_fold(0, |most, zone| {
        let degree = material.law(zone, law).degree(&|input| input_degree::<D>(elements, input))?;
        (degree <= HIGHEST_LAW_DEGREE * elements.highest_degree().div_ceil(2))
            .then_some(degree.max(most))
    })
}

/// Evaluates the Jacobian on degrees. Only the fields for which `is_read` holds count as the state.
fn blocks<const D: usize>(
    coefficients: &Coefficients,
    problem: &Problem,
    elements: Elements,
    is_read: fn(Component) -> bool,
) -> Blocks<D> {
    let Problem { gravity, material, .. } = problem;
    let gravity = std::array::from_fn(|axis| {
        let degree = gravity[axis].degree(&|_| 0).unwrap_or(GRAVITY_DEGREE).min(GRAVITY_DEGREE);
        let degree = (gravity[axis].as_constant() != Some(0.0)).then_some(degree);
        Dual::constant(Degree { degree, reads_state: false })
    });
    // What a solver may switch on counts as on, so that one pattern serves a whole run.
    let leading_coefficient = f64::from(elements.temperature.is_some());
    let k = Coefficients { penalty: 1.0, leading_coefficient, ..*coefficients };
    let function = |component: Component, reads_state: bool| {
        let degree = elements.of(component).map(|element| element.degree(D));
        let derivative = elements
            .of(component)
            .filter(|_| degree > Some(0))
            .map(|own| own.derivative_degree(D, 1));
        let of =
            |degree: Option<usize>| Degree { degree, reads_state: reads_state && degree.is_some() };
        Sample::<D, Degree> { value: of(degree), gradient: [of(derivative); D] }
    };
    let stated = Laws::from_fn(|law| {
        let arguments = || Vec::from_iter(material.arguments_of(law));
        material.states(law).then(|| (law_degree::<D>(problem, elements, law), arguments()))
    });
    let cell = AnyCell { is_revolved: problem.axisymmetry.is_some() };
    let column = |trial: Component| {
        let direction = function(trial, false);
        let fields = Fields::from_fn(|own| {
            function(own, is_read(own)).varied((own == trial).then_some(&direction))
        });
        let laws = Laws::from_fn(|law| {
            let (degree, arguments) = stated[law].as_ref()?;
            let mut read = arguments.iter().filter_map(|&input| Component::of_input(input));
            // Every law is evaluated from θ and the position, even one that is constant.
            let reads_state = is_read(Component::Temperature) || read.any(is_read);
            let of = |degree: usize| Degree { degree: Some(degree), reads_state };
            let varied =
                arguments.iter().filter(|&&input| Component::of_input(input) == Some(trial));
            let of_trial = varied.map(|&input| input_degree::<D>(elements, input)).max();
            Some(Dual {
                value: of(degree.unwrap_or(1)),
                derivative: of_trial.map(|own| of(degree.unwrap_or(own))),
            })
        });
        let integrands = residual(&k, &laws, &Context::new(fields, Fixed(cell), gravity));
        Fields::from_fn(|test| {
            let Sample { value, gradient } = function(test, false);
            let derivative = |term: Dual<Degree>| term.derivative.unwrap_or_default();
            let fluxes =
                (0..D).map(|axis| derivative(integrands[test].gradient[axis]) * gradient[axis]);
            fluxes.fold(derivative(integrands[test].value) * value, Add::add)
        })
    };
    let mut blocks = [Fields::from_fn(|_| Degree::default()); _];
    for trial in elements.components(D) {
        blocks[trial.place(D)] = column(trial);
    }
    blocks
}
