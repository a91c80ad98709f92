//! Marching in time by backward differences, fully implicit.

use natconv_solvers::vector::combine;
use natconv_solvers::{Counts, Newton};

use crate::cost::Stopwatch;
use crate::errors::Exact;
use crate::forcing::Forcing;
use crate::nusselt::WallHeat;
use crate::solve::{Route, Solved};
use crate::steady::PHYSICAL_TOLERANCE;
use crate::system::{System, Tolerance};
use crate::{
    Accuracy, Bdf, Checkpoint, Estimate, Failure, Phase, Progress, Request, Solution, Stepping,
};

/// The share of an error by which all iterations together may move it.
const ITERATION_SHARE: f64 = 5e-6;
/// The share by which the quadrature of the loads may move it.
const QUADRATURE_SHARE: f64 = 2e-5;
/// The relative error that all steps may leave when the error itself is not known until the end.
const BLIND_TOLERANCE: f64 = 1e-10;
/// Nusselt numbers are kept for at most this many steps, evenly spaced.
const LONGEST_HISTORY: usize = 10_000;
const RULE_CHECKS: usize = 6;

/// A flow on its way from t = 0.
pub(crate) struct March<'a, const D: usize> {
    system: System<'a, D>,
    stepping: Stepping,
    newton: Newton,
    forcing: Forcing,
    state: Vec<f64>,
    /// What the earlier states add to the load.
    inertial_load: Vec<f64>,
    exact: Option<Exact>,
    past: Checkpoint,
}

pub(crate) fn solve<'a, const D: usize>(
    request: &'a Request,
    stepping: Stepping,
    stopwatch: &'a Stopwatch,
) -> Result<Solved<'a, D>, Failure> {
    let mut march = March::new(request, stepping, stopwatch)?;
    match (request.resume)() {
        Some(checkpoint) => march.resume(checkpoint),
        None => march.show(0),
    }
    let (count, interval) = (stepping.steps, Estimate::new(request).checkpoint_interval);
    for step in march.past.step + 1..=count {
        let fraction = (step - 1) as f64 / count as f64;
        (request.progress)(Progress { stage: "step", number: step, count, fraction });
        march.advance(step)?;
        march.show(step);
        if march.exact.is_none() && (count - step).is_multiple_of(count.div_ceil(LONGEST_HISTORY)) {
            let numbers =
                || WallHeat::new(&march.system, &march.state).nusselt_numbers(&march.state);
            let numbers = stopwatch.during(Phase::Measure, numbers);
            march.past.history.push((stepping.time(step), numbers));
        }
        if step < count && step.is_multiple_of(interval) {
            march.checkpoint(step);
        }
    }
    march.system.finish();
    Ok(Solved {
        route: Route::Newton,
        counts: march.counts(),
        system: march.system,
        state: march.state,
        time: stepping.end,
        accumulated_errors: march.exact.map(|_| march.past.squares.map(f64::sqrt)),
        history: march.past.history,
    })
}

impl<'a, const D: usize> March<'a, D> {
    pub fn new(
        request: &'a Request,
        stepping: Stepping,
        stopwatch: &'a Stopwatch,
    ) -> Result<Self, Failure> {
        let system = System::new(request, request.domain, stopwatch);
        let mut march = Self {
            stepping,
            newton: Newton::default(),
            forcing: Forcing::new(request.problem, &system.spaces),
            state: system.starting_state()?,
            inertial_load: vec![0.0; system.spaces.size()],
            exact: request.problem.exact.as_ref().map(|flow| Exact::new::<D>(flow, D + 2)),
            past: Checkpoint::default(),
            system,
        };
        march.remember();
        Ok(march)
    }

    fn checkpoint(&mut self, step: usize) {
        // Freed first, which makes room for the copy that is written.
        self.system.drop_preconditioner(&mut self.newton);
        (self.past.step, self.past.load_degree) = (step, self.forcing.degree);
        self.past.cost = Some(self.system.stopwatch.read(self.counts(), self.system.method));
        (self.system.request.on_checkpoint)(&self.past);
    }

    fn resume(&mut self, checkpoint: Checkpoint) {
        if let Some(cost) = &checkpoint.cost {
            (self.newton.counts, self.system.method) = (cost.counts, cost.method);
            self.system.stopwatch.carry(cost);
        }
        (self.forcing.degree, self.past) = (checkpoint.load_degree, checkpoint);
    }

    pub fn counts(&self) -> Counts {
        self.newton.counts
    }

    /// Takes the step of this number, counted from 1.
    pub fn advance(&mut self, step: usize) -> Result<(), Failure> {
        let (time, stopwatch) = (self.stepping.time(step), self.system.stopwatch);
        // The quadrature rules are checked again now and then, since the flow may sharpen.
        let is_checked =
            step <= 2 || step.is_multiple_of(self.stepping.steps.div_ceil(RULE_CHECKS));
        self.system.form.inertia = self.stepping.inertia(step);
        self.system.tolerance = self.tolerance();
        stopwatch.during(Phase::Assembly, || self.assemble_load(step, is_checked))?;

        self.past.series.predict(&mut self.state);
        // Newton's steps leave the pressure's mean alone, so extrapolation would amplify its
        // round-off without bound.
        self.system.means[0].set(&mut self.state, 0.0);
        self.system.boundary.impose(&mut self.state, time)?;
        self.system.solve(&mut self.newton, &mut self.state, Some(time))?;
        self.remember();
        stopwatch.during(Phase::Measure, || self.measure(time, is_checked))
    }

    fn show(&self, step: usize) {
        let copy = || Solution::new(self.system.spaces.clone(), self.state.clone());
        (self.system.request.on_step)(step, self.stepping.time(step), &copy);
    }

    fn remember(&mut self) {
        let spaces = &self.system.spaces;
        let [speed, _, warmth] =
            spaces.magnitudes(&self.state).map(|size| size.max(f64::MIN_POSITIVE));
        self.past.series.push(&self.state, |difference| {
            let [u, _, theta] = spaces.magnitudes(difference);
            (u / speed).max(theta / warmth)
        });
    }

    /// Errors of the velocity and the temperature add up over the steps; the pressure has no memory.
    fn tolerance(&self) -> Tolerance {
        let steps = self.stepping.steps as f64;
        let absolute = self.past.errors.map(|[u, p, theta]| {
            [u / steps, p, theta / steps].map(|error| ITERATION_SHARE * error)
        });
        let relative = match self.system.request.accuracy {
            Accuracy::Errors if absolute.is_none() => BLIND_TOLERANCE,
            Accuracy::Errors => ITERATION_SHARE / 10.0,
            Accuracy::Physical => PHYSICAL_TOLERANCE,
            Accuracy::RoundOff => 0.0,
        };
        Tolerance { relative: relative / steps, absolute, of_distance: None }
    }

    fn assemble_load(&mut self, step: usize, is_checked: bool) -> Result<(), Failure> {
        let (time, rate) = (self.stepping.time(step), self.stepping.step().recip());
        if is_checked {
            let (errors, end, length) =
                (self.past.errors, self.stepping.end, self.system.scales.length);
            self.forcing.calibrate(&self.system, time, |loads| match errors {
                Some([u, p, theta]) => [(u / end).min(p / length), 0.0, theta / end]
                    .map(|load| QUADRATURE_SHARE * load),
                None => loads.map(|load| BLIND_TOLERANCE * load),
            })?;
        }
        // BDF2 is (3w − 4wⁿ + wⁿ⁻¹)/2δt = (3w/2 − 3wⁿ/2 − ∇wⁿ/2)/δt.
        let is_second_order = self.stepping.formula == Bdf::Second && step > 1;
        let weights: &[f64] = if is_second_order { &[1.5 * rate, 0.5 * rate] } else { &[rate] };
        combine(&mut self.inertial_load, 0.0, weights, self.past.series.differences());
        Ok(self.forcing.assemble(&mut self.system, time, &self.inertial_load)?)
    }

    fn measure(&mut self, time: f64, is_checked: bool) -> Result<(), Failure> {
        let Some(exact) = &self.exact else { return Ok(()) };
        let (spaces, degree) = (&self.system.spaces, &mut self.past.error_degree);
        let errors;
        if is_checked {
            (errors, *degree) = exact.settled_errors::<D, false>(
                spaces,
                &self.state,
                time,
                self.system.round_off(&self.state),
            )?;
        } else {
            errors = exact.errors::<D, false>(spaces, &self.state, time, *degree)?;
        }
        (0..3).for_each(|k| self.past.squares[k] += self.stepping.step() * errors.l2[k].powi(2));
        self.past.errors = Some(errors.l2.map(|error| error / self.system.domain.volume().sqrt()));
        Ok(())
    }
}
