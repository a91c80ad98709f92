//! The discrete equations on one mesh, as Newton's method sees them.

use std::sync::Arc;

use natconv_mesh::Domain;
use natconv_solvers::vector::{combine, scale};
use natconv_solvers::{Newton, NewtonError, PreconditionerTraits, StepSize, by_continuation};

use crate::boundary::Boundary;
use crate::cost::Stopwatch;
use crate::jacobian::Jacobian;
use crate::mean::Mean;
use crate::preconditioner::{Cycle, Factorised, Layout, Preconditioner};
use crate::scales::Scales;
use crate::spaces::{ByKind, Spaces};
use crate::weak_form::Form;
use crate::{Estimate, Failure, InputFault, Method, Phase, Request};

/// The iteration error that is accepted in each kind of field: the least of these, or round-off.
#[derive(Default)]
pub(crate) struct Tolerance {
    /// A share of the field's magnitude.
    pub relative: f64,
    pub absolute: Option<ByKind>,
    /// A share of the field's distance from a state.
    pub of_distance: Option<(f64, Vec<f64>)>,
}

pub(crate) struct System<'a, const D: usize> {
    pub request: &'a Request<'a>,
    pub domain: Domain,
    pub spaces: Arc<Spaces<D>>,
    pub boundary: Boundary<D>,
    pub form: Form,
    pub scales: Scales,
    /// The right-hand sides.
    pub load: Vec<f64>,
    pub tolerance: Tolerance,
    pub method: Method,
    /// The pressure's mean, and the temperature's where nothing else holds it.
    pub means: Vec<Mean>,
    pub stopwatch: &'a Stopwatch,
    preconditioner: Option<Preconditioner<D>>,
    layout: Layout,
}

impl<'a, const D: usize> System<'a, D> {
    pub fn new(request: &'a Request, domain: &Domain, stopwatch: &'a Stopwatch) -> Self {
        let Request { problem, scheme, .. } = request;
        let spaces = Spaces::new(&natconv_fem::Grid::new(domain.mesh()), scheme.elements);
        let form = Form::new(problem, scheme);
        let scales = Scales::new(form, scheme.elements, domain);
        let floating = [D].into_iter().chain(request.is_heat_floating().then_some(D + 1));
        Self {
            request,
            domain: domain.clone(),
            boundary: Boundary::new(problem, &spaces),
            form,
            scales,
            load: vec![0.0; spaces.size()],
            tolerance: Tolerance::default(),
            method: request.first_method(domain),
            means: floating.map(|field| Mean::new(&spaces, field)).collect(),
            stopwatch,
            preconditioner: None,
            layout: Layout::new(),
            spaces,
        }
    }

    /// The interpolant of the initial or the exact flow at t = 0, or else rest.
    pub fn starting_state(&self) -> Result<Vec<f64>, InputFault> {
        let mut state = self.spaces.interpolate(&self.request.problem.starting_formulas(), 0.0)?;
        self.means[0].set(&mut state, 0.0);
        Ok(state)
    }

    /// The L² norm of the error that round-off is expected to leave in a state.
    pub fn round_off(&self, state: &[f64]) -> ByKind {
        self.scales
            .round_off(self.spaces.magnitudes(state))
            .map(|error| error * self.domain.volume().sqrt())
    }

    /// Solves by Newton's method from the guess in `state`.
    pub fn solve_directly(
        &mut self,
        newton: &mut Newton,
        state: &mut [f64],
    ) -> Result<(), NewtonError<Failure>> {
        let method = self.method;
        let stopwatch = self.stopwatch;
        let result = stopwatch.during(Phase::Solve, || newton.solve(self, state));
        if result.is_err() && self.method != method {
            // Stronger solvers were called on for iterates that are now thrown away.
            self.method = method;
            self.layout = Layout::new();
        }
        result
    }

    /// The same, by continuation in the convection terms if need be.
    pub fn solve(
        &mut self,
        newton: &mut Newton,
        state: &mut [f64],
        time: Option<f64>,
    ) -> Result<(), Failure> {
        let convection = self.form.convection;
        let solve = |strength: f64, state: &mut [f64]| {
            self.form.convection = strength * convection;
            self.solve_directly(newton, state)
        };
        by_continuation(state, solve).map_err(|error| Failure::of_newton(error, time))
    }

    /// Gives a steady system the inertia of a step in pseudo-time.
    pub fn set_inertia(&mut self, inertia: f64, newton: &mut Newton) {
        if inertia != self.form.inertia {
            self.form.inertia = inertia;
            self.scales.form.inertia = inertia;
            self.drop_preconditioner(newton);
        }
    }

    /// Frees the preconditioner, so that the next solve builds its own.
    pub fn drop_preconditioner(&mut self, newton: &mut Newton) {
        self.preconditioner = None;
        newton.forget_preconditioner();
    }

    /// Frees all that only solving needs.
    pub fn finish(&mut self) {
        (self.preconditioner, self.layout) = (None, Layout::new());
    }

    /// The residual of every row, given unknowns included.
    pub fn raw_residual(&self, state: &[f64], out: &mut [f64]) {
        combine(out, 0.0, &[-1.0], &[&self.load]);
        self.form.add_operator(&self.spaces, state, out);
    }

    /// Keeps the rows of the free unknowns, and equilibrates them.
    fn constrain(&self, residual: &mut [f64]) {
        self.boundary.clear(residual);
        self.means.iter().for_each(|mean| mean.balance(residual));
        for (range, factor) in self.spaces.kinds().into_iter().zip(self.scales.equilibration()) {
            scale(&mut residual[range], factor);
        }
    }

    fn build(&mut self, state: &[f64]) -> Result<Preconditioner<D>, Failure> {
        // With the last step's inertia, so that BDF2's first factors serve the steps after it.
        let form = Form { inertia: self.scales.form.inertia, ..self.form };
        let scales = Scales { form, ..self.scales };
        if self.method == Method::Multigrid && !Cycle::can_smooth(&self.spaces, &scales, state) {
            natconv_solvers::System::strengthen(self);
        }
        if self.method != self.request.first_method(&self.domain) {
            let bytes = Estimate::of_method(&self.scales, &self.domain, self.method).memory;
            (self.request.reserve)(bytes).then_some(()).ok_or(Failure::Outgrown(bytes))?;
        }
        if self.method == Method::Multigrid {
            return Cycle::new(self.request.problem, &self.domain, &self.spaces, &scales, state)
                .map(Box::new)
                .map(Preconditioner::Multigrid);
        }
        let heat_shift = if self.request.is_heat_floating() {
            form.diffusivity / scales.length.powi(2)
        } else {
            0.0
        };
        let jacobian = Jacobian { spaces: &self.spaces, form, state, heat_shift };
        let is_free = self.boundary.is_free(state.len());
        let mut factorise =
            |jacobian| Factorised::new(jacobian, &scales, &is_free, self.method, &mut self.layout);
        let factors = factorise(jacobian)?;
        // A wild iterate can hide a pressure too, so the verdict is that of the flow at rest.
        let at_rest = Form { convection: 0.0, buoyancy: 0.0, ..form };
        if factors.seems_singular
            && factorise(Jacobian { form: at_rest, ..jacobian })?.seems_singular
        {
            return Err(Failure::Singular);
        }
        Ok(Preconditioner::Factors(Box::new(factors)))
    }
}

impl<const D: usize> natconv_solvers::System for System<'_, D> {
    type Error = Failure;

    fn residual(&mut self, state: &[f64], out: &mut [f64]) {
        self.stopwatch.during(Phase::Assembly, || self.raw_residual(state, out));
        self.constrain(out);
    }

    fn derivative(&mut self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        scale(out, 0.0);
        self.stopwatch.during(Phase::Assembly, || {
            self.form.add_derivative(&self.spaces, state, direction, out)
        });
        self.constrain(out);
    }

    fn refresh(&mut self, state: &[f64]) -> Result<PreconditionerTraits, Failure> {
        self.preconditioner = None;
        let built = self.stopwatch.during(Phase::Factorisation, || self.build(state))?;
        Ok(match self.preconditioner.insert(built) {
            Preconditioner::Factors(factors) => factors.traits,
            Preconditioner::Multigrid(_) => Cycle::<D>::TRAITS,
        })
    }

    fn strengthen(&mut self) -> bool {
        let fits = |&method: &Method| {
            Estimate::of_method(&self.scales, &self.domain, method).memory <= self.request.memory
        };
        let Some(method) = self.method.stronger(&self.scales, &self.domain).filter(fits) else {
            return false;
        };
        (self.method, self.layout) = (method, Layout::new());
        true
    }

    fn precondition(&mut self, residual: &[f64], step: &mut [f64]) {
        self.preconditioner.as_mut().expect("Newton refreshes first").apply(residual, step);
        self.means.iter().for_each(|mean| mean.set(step, 0.0));
    }

    fn size(&self, state: &[f64], step: &[f64]) -> StepSize {
        let (before, change) = (self.spaces.magnitudes(state), self.spaces.magnitudes(step));
        let magnitudes: ByKind = std::array::from_fn(|k| before[k].max(change[k]));
        let round_off = self.scales.round_off(magnitudes);
        // Only differences of temperature matter, and a user's may lie around 300.
        let magnitudes =
            [magnitudes[0], magnitudes[1], self.spaces.temperature_spread(state).max(change[2])];
        let Tolerance { relative, absolute, of_distance } = &self.tolerance;
        let from_distance = of_distance.as_ref().map(|(share, origin)| {
            let mut distance = origin.clone();
            combine(&mut distance, -1.0, &[1.0, -1.0], &[state, step]);
            self.spaces.magnitudes(&distance).map(|distance| share * distance)
        });
        let tolerance = |k: usize| {
            let least = absolute
                .iter()
                .chain(&from_distance)
                .fold(relative * magnitudes[k], |least, bound| least.min(bound[k]));
            least.max(round_off[k])
        };
        let over = |unit: &dyn Fn(usize) -> f64, kinds: &[usize]| {
            kinds
                .iter()
                .map(|&k| if change[k] == 0.0 { 0.0 } else { change[k] / unit(k) })
                .fold(0.0, |a, b| if a > b || a.is_nan() { a } else { b })
        };
        // A velocity that is all round-off is not a large relative change.
        let significant = |k: usize| magnitudes[k].max(1e8 * round_off[k]);
        StepSize {
            in_tolerances: over(&tolerance, &[0, 1, 2]),
            in_round_offs: over(&|k| round_off[k], &[0, 1, 2]),
            relative: if self.form.convection == 0.0 { 0.0 } else { over(&significant, &[0, 2]) },
        }
    }
}
