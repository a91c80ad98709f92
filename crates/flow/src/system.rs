//! The discrete equations on one mesh, as Newton's method sees them.

use std::sync::Arc;

use natconv_mesh::Domain;
use natconv_solvers::vector::{combine, scale};
use natconv_solvers::{Newton, PreconditionerTraits, StepSize, by_continuation};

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

    /// Solves from the guess in `state`, by continuation in the convection terms if need be.
    pub fn solve(
        &mut self,
        newton: &mut Newton,
        state: &mut [f64],
        time: Option<f64>,
    ) -> Result<(), Failure> {
        let (stopwatch, convection) = (self.stopwatch, self.form.convection);
        let solve = |strength: f64, state: &mut [f64]| {
            self.form.convection = strength * convection;
            let (method, result) = (self.method, newton.solve(self, state));
            if result.is_err() && self.method != method {
                // Stronger solvers were called on for iterates that are now thrown away.
                (self.method, self.layout) = (method, Layout::new());
            }
            result
        };
        stopwatch
            .during(Phase::Solve, || by_continuation(state, solve))
            .map_err(|error| Failure::of_newton(error, time))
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
        Factorised::new(jacobian, &scales, &is_free, self.method, &mut self.layout)
            .map(Box::new)
            .map(Preconditioner::Factors)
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
        let magnitudes = [
            magnitudes[0],
            magnitudes[1],
            spread(&state[self.spaces.kinds()[2].clone()]).max(change[2]),
        ];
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

/// The standard deviation of about a thousand of the values.
fn spread(values: &[f64]) -> f64 {
    let sample = || values.iter().step_by((values.len() / 1000) | 1);
    let count = sample().len().max(1) as f64;
    let mean = sample().sum::<f64>() / count;
    (sample().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}
