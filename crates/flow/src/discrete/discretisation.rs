//! The discrete problem: the equations, their boundary conditions and their load on one mesh.

use std::sync::Arc;

use natconv_fem::{Constraints, Grid};
use natconv_mesh::Domain;
use natconv_support::vector::{combine, extremes, scale};

use super::admissibility::{check_laws, reads_only_temperature};
use super::conditions::{BoundaryConditions, NullVector};
use super::enthalpy::Enthalpy;
use super::jacobian::Jacobian;
use super::operator::Operator;
use super::scales::Scales;
use super::solution::Solution;
use super::spaces::Spaces;
use super::typical::Typical;

use crate::model::{
    Coefficients, Component, DataError, Law, PerField, Problem, Regularisation, Scheme,
};

/// Scales that are off by more than this factor hide a field's rows from the residual's norm.
const LARGEST_MISJUDGEMENT: f64 = 1e4;

/// A viscosity that varies by less than this factor acts much as a uniform one.
const GENTLE_CONTRAST: f64 = 1.3;

/// A flow at rest counts as having this fraction of the speed at which heat diffuses.
const SLOWEST: f64 = 1e-6;
/// A range counts as at least this fraction of what its field could have, since a uniform field's
/// is all error.
const LEAST_RANGE: f64 = 1e-3;

/// The discrete equations on one mesh.
pub struct Discretisation<'a, const D: usize> {
    pub(crate) problem: &'a Problem,
    pub(crate) scheme: Scheme,
    pub(crate) domain: Domain,
    pub(crate) operator: Operator<D>,
    pub(crate) conditions: BoundaryConditions<D>,

    pub(crate) scales: Scales,
    /// The relative error that the iterations have left, where that is not the usual one.
    pub(crate) iteration_error: Option<f64>,
    /// The right-hand sides.
    pub(crate) load: Vec<f64>,
    /// The enthalpy that a temperature in the null space must keep, where keeping its mean would
    /// not do.
    pub(super) enthalpy: Option<Enthalpy>,
    /// The solution of another study, from which some fields start.
    pub(crate) origin: Option<&'a Solution>,
}

impl<'a, const D: usize> Discretisation<'a, D> {
    /// Sets up the equations, with a load of zero.
    pub fn new(problem: &'a Problem, scheme: &Scheme, domain: &Domain) -> Result<Self, DataError> {
        scheme.elements.check(domain)?;
        problem.check_radiation(D)?;
        let domain = &scheme.elements.cells_of(domain);
        let spaces = Spaces::new(&Grid::new(problem.mesh(domain)), scheme.elements);
        let scales = Scales::of(problem, scheme, domain);
        let mut discrete = Self {
            origin: None,
            iteration_error: None,
            problem,
            scheme: *scheme,
            domain: domain.clone(),
            conditions: BoundaryConditions::new(problem, &spaces)?
                .with_means(problem, scheme, domain, &spaces)
                .fitted(problem, scheme, &spaces),
            scales,
            enthalpy: None,
            load: vec![0.0; spaces.size()],
            operator: Operator::new(problem, spaces, scales.coefficients),
        };
        discrete.weigh_scalars_by_storage();
        if let Some(radiation) = &mut discrete.operator.radiation {
            radiation.factorise(&discrete.operator.spaces)?;
        }
        Ok(discrete)
    }

    /// The integral of one over the domain.
    pub(crate) fn volume(&self) -> f64 {
        let mesh = self.spaces().grid.mesh();
        if mesh.is_revolved() { mesh.measure() } else { self.domain.volume() }
    }

    /// Whether the temperature or a scalar changes the viscosity by enough to shape the flow. That
    /// of a gas seldom does.
    pub(crate) fn has_viscosity_contrast(&self) -> bool {
        self.problem.material.has_viscosity_of_scalars()
            && self.scales.laws.contrast(Law::Viscosity) > GENTLE_CONTRAST
    }

    /// The spaces of its fields.
    pub fn spaces(&self) -> &Arc<Spaces<D>> {
        &self.operator.spaces
    }

    pub(crate) fn coefficients(&self) -> &Coefficients {
        &self.operator.coefficients
    }

    /// Gives steady equations the time derivative of a step 1/`rate` long.
    pub(crate) fn set_leading_coefficient(&mut self, rate: f64) {
        self.operator.coefficients.leading_coefficient = rate;
        self.scales.coefficients.leading_coefficient = rate;
    }

    /// The Dirichlet, slip, periodic and null-space constraints.
    pub fn constraints(&self) -> &Constraints {
        &self.conditions.constraints
    }

    /// The interpolant of the initial or the exact flow at t = 0, or else rest.
    pub fn starting_state(&self) -> Result<Vec<f64>, DataError> {
        let mut state = self.spaces().interpolate_start(self.problem)?;
        if self.keeps_initial_data() {
            self.spaces().conserve_start(self.problem, &mut state)?;
        }
        if let Some(origin) = self.origin {
            self.spaces().inherit(self.problem, origin.parts(), &mut state)?;
        }
        self.level_pressure(&mut state);
        Ok(state)
    }

    /// Whether `initial` decides the result, and is not only a first guess.
    pub(crate) fn keeps_initial_data(&self) -> bool {
        let keeps_mean = self.conditions.null_space.iter().any(|&own| own != NullVector::Pressure);
        self.problem.exact.is_none() && (self.scheme.time.is_some() || keeps_mean)
    }

    /// Gives the pressure the mean zero wherever its level is free.
    pub(crate) fn level_pressure(&self, state: &mut [f64]) {
        let means = self.constraints().means(state).into_iter().zip(&self.conditions.null_space);
        let wanted: Vec<f64> = means
            .map(|(mean, &field)| if field == NullVector::Pressure { 0.0 } else { mean })
            .collect();
        self.constraints().set_means(state, &wanted);
    }

    /// Scales the equations by the laws at a state's own temperatures, if the estimates from the
    /// data were far off. Returns whether they were.
    pub(crate) fn rescale(&mut self, state: &[f64]) -> bool {
        if self.operator.medium.is_none() {
            return false;
        }
        let mut ranges = PerField::<[f64; 2]>::default();
        let extremes = self.extremes(state);
        self.spaces().scalars().for_each(|own| *ranges.entry(own) = extremes.of(own));
        let flow = Regularisation { speed: self.speed(state), length: self.scales.length };
        let laws = Typical::between(&self.problem.material, &self.domain, 0.0, ranges, flow);
        let is_misjudged = [Law::Viscosity, Law::Conductivity].into_iter().any(|law| {
            (laws.mean(law) / self.scales.laws.mean(law)).ln().abs() > LARGEST_MISJUDGEMENT.ln()
        });
        if is_misjudged {
            self.scales.laws = laws;
        }
        is_misjudged
    }

    /// The top speed of a state. One at rest counts as creeping, far more slowly than heat
    /// diffuses.
    pub(crate) fn speed(&self, state: &[f64]) -> f64 {
        self.spaces()
            .top_speed(state)
            .max(SLOWEST * self.coefficients().diffusivity / self.scales.length)
    }

    /// Lets the laws that are singular at rest level off below about this speed. It is rounded to a
    /// power of ten, since each change compiles the laws anew.
    pub(crate) fn regularise(&mut self, speed: f64) {
        let speed = 10_f64.powf(speed.log10().floor());
        let regularisation = Regularisation { speed, length: self.scales.length };
        self.operator.regularise(&self.problem.material, regularisation);
    }

    /// The residual of every row, those of the boundaries included.
    pub(crate) fn raw_residual(&self, state: &[f64], out: &mut [f64]) {
        combine(out, 0.0, &[-1.0], &[&self.load]);
        self.operator.add(state, out);
    }

    /// The residual of the free rows, equilibrated.
    pub fn residual(&self, state: &[f64], out: &mut [f64]) {
        self.raw_residual(state, out);
        self.constrain(out);
    }

    /// Writes the Jacobian at `state` times a `direction`, without a matrix.
    pub fn derivative(&self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        scale(out, 0.0);
        self.operator.add_derivative(state, direction, out);
        self.constrain(out);
    }

    /// Keeps the free rows, and equilibrates them.
    pub(crate) fn constrain(&self, residual: &mut [f64]) {
        self.constraints().condense(residual);
        self.spaces().scale(residual, self.equilibration());
    }

    /// Factors for the rows and the columns that bring the matrix's pivots near one.
    pub fn equilibration(&self) -> PerField {
        self.scales.equilibration()
    }

    /// The Jacobian at `state`, from which matrices can be assembled.
    pub fn jacobian<'b>(&self, state: &'b [f64]) -> Jacobian<'b, D> {
        Jacobian { operator: self.operator.clone(), state }
    }

    /// The L² norm of the error that round-off is expected to leave in a state.
    pub(crate) fn round_off(&self, state: &[f64]) -> PerField {
        let spaces = self.spaces();
        let mut magnitudes = spaces.magnitudes(state);
        // In the tiny cells at a singular corner the pressure is huge, and drives nothing elsewhere.
        if self.iteration_error.is_some() && self.scheme.time.is_none() {
            magnitudes.pressure = spaces.root_mean_squares(state, &spaces.mean_weights()).pressure;
        }
        let pointwise = self.scales.round_off(magnitudes);
        pointwise.map(|error| error * self.volume().sqrt())
    }

    /// The lowest and the highest value of each field.
    pub(crate) fn extremes(&self, state: &[f64]) -> PerField<[f64; 2]> {
        let spaces = self.spaces();
        let mut all = PerField::from_fn(|_| [f64::INFINITY, f64::NEG_INFINITY]);
        for component in spaces.components() {
            let field = spaces.field(state, component);
            let ([low, high], own) = (extremes(field.nodal_values()), all.entry(component));
            *own = [low.min(own[0]), high.max(own[1])];
        }
        all
    }

    /// The sizes by which errors in fields of these `extremes` are judged. They are infinite for
    /// the pressure, which follows the others, and for a field that is zero.
    pub(crate) fn ranges(&self, extremes: PerField<[f64; 2]>) -> PerField {
        let mut ranges = extremes.map(|[low, high]| (high - low).max(LEAST_RANGE * high.max(-low)));
        ranges.pressure = 0.0;
        ranges.velocity = ranges.velocity.max(LEAST_RANGE * self.scales.drivable_speed(ranges));
        // Where heat drives no flow, the factors still leak its round-off into the velocity.
        if ranges.velocity > 0.0 && self.spaces().scalars().any(|own| ranges.of(own) > 0.0) {
            let leak = self.scales.diffusion_rate() * self.scales.length;
            ranges.velocity = ranges.velocity.max(LEAST_RANGE.powi(2) * leak);
        }
        ranges.map(|own| if own > f64::MIN_POSITIVE.sqrt() { own } else { f64::INFINITY })
    }

    /// The most that buoyancy accelerates one part of a state against another.
    pub(crate) fn buoyant_acceleration(&self, state: &[f64]) -> f64 {
        let [lightest, heaviest] = self
            .scales
            .laws
            .ranges
            .buoyancy
            .unwrap_or_else(|| self.spaces().temperature_extremes(state));
        self.coefficients().buoyancy.abs() * self.scales.gravity * (heaviest - lightest)
    }

    /// Refuses a state under which a law makes no sense.
    pub(crate) fn check_laws(&self, state: &[f64]) -> Result<(), DataError> {
        if let Some(radiation) = &self.operator.radiation {
            radiation.check(&state[self.spaces().range(Component::Temperature)])?;
        }
        check_laws(self.problem, &self.operator, (state, self.operator.degree), &|_| true)
    }

    /// Does that for the laws that read more than the temperature.
    pub(crate) fn check_laws_of_the_flow(&self, state: &[f64]) -> Result<(), DataError> {
        check_laws(self.problem, &self.operator, (state, self.operator.degree), &|law| {
            !reads_only_temperature(law)
        })
    }

    pub(crate) fn solution(&self, state: Vec<f64>) -> Solution {
        Solution::new(self.spaces().clone(), state)
    }
}
