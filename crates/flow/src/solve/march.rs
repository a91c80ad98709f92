//! Time stepping by backward differentiation formulas, fully implicit.

use natconv_solvers::Predictor;

use super::checkpoint::{Accumulated, Checkpoint};
use super::cost::{Phase, Stopwatch};
use super::error_norm::ErrorNorm;
use super::failure::{Failure, MOST_ITERATIONS_PER_STEP};
use super::frozen_edge::FrozenEdge;
use super::method::Method;
use super::nonlinear::{Nonlinear, Route, Solved};
use super::pseudo_transient::{MOST_STEPS, continue_in_pseudo_time};
use super::rates::fastest_time;
use super::request::{Accuracy, Request};
use super::step_control::StepControl;
use super::tolerance::{PHYSICAL_TOLERANCE, Tolerance};
use crate::discrete::rough::{Pulses, Switch};
use crate::discrete::{Discretisation, History, Loads, SavedLoad, terms_of_total};
use crate::model::Component::Temperature;
use crate::model::{Functional, Law, PerField, Stepping, TimeStep};

/// All iterations together may move a measured error by this fraction.
const ITERATION_FRACTION: f64 = 5e-6;
/// The iterations leave at most this relative error, even where the flow's own error is large.
const LARGEST_TOLERANCE: f64 = 5e-7;
/// The iterations of a chosen step may leave this fraction of its tolerance.
const FRACTION_OF_TOLERANCE: f64 = 0.02;
/// The quadrature of the loads may move a measured error by this fraction.
const QUADRATURE_FRACTION: f64 = 2e-5;
/// All steps together may leave this relative error where the flow's own error is not known until
/// the end.
const BLIND_TOLERANCE: f64 = 1e-10;
/// The quadrature rules are checked this often after the first two steps, since the flow may
/// sharpen.
const RULE_CHECKS: usize = 6;
/// At a front, short steps of a few Newton iterations cost less than long ones of many. So a step
/// aims at the first number, and is given up for a shorter one after the second.
const ITERATIONS_AT_FRONTS: [usize; 2] = [6, 14];
/// A new preconditioner is built once α has changed by this factor: for factors, and for fast
/// diagonalisation, which costs little.
const RATE_DRIFT: [f64; 2] = [1.8, 1.25];
/// An event at the very start of a step ends the march after this fraction of that step.
const SHORTEST_PART: f64 = 1e-6;

/// A time integration that is under way.
pub struct March<'a, const D: usize> {
    request: Request<'a>,
    system: Nonlinear<'a, D>,
    stepping: Stepping,
    norm: ErrorNorm,
    has_front: bool,
    /// The Newton iterations of the latest step's hardest solve.
    iterations: usize,
    /// The edge of the flow at a front, in a cycle of refinement.
    edge: Option<FrozenEdge<D>>,
    loads: Loads<'a>,
    pulses: Pulses,
    state: Vec<f64>,
    /// The latest step, and the switch of the data at which it ends.
    taken: TimeStep,
    switch: Option<Switch>,
    /// Whether an event has ended the march.
    is_stopped: bool,
    /// The latest step's load without its history.
    sources: SavedLoad,
    past: Checkpoint,
}

impl<'a, const D: usize> March<'a, D> {
    /// Starts at t = 0.
    pub fn new(
        request: &Request<'a>,
        stepping: Stepping,
        stopwatch: &'a Stopwatch,
    ) -> Result<Self, Failure> {
        let system = Nonlinear::new(request, &request.level(), stopwatch)?;
        let spaces = system.discrete.spaces();
        let of_quantities = request.asked.functionals.iter().filter_map(|own| match own {
            Functional::When(formula) | Functional::TimeIntegral(formula) => Some(formula.clone()),
            _ => None,
        });
        let formulas = request.problem.formulas(D).into_iter().chain(of_quantities);
        let formulas = formulas.filter(|_| stepping.tolerance.is_some()).collect();
        let has_front = request.problem.material.has_front();
        let mut march = Self {
            request: *request,
            stepping,
            norm: ErrorNorm::new(request, spaces),
            has_front,
            iterations: 0,
            edge: frozen_edge(request, &system.discrete),
            loads: Loads::of_march(request.problem, spaces, stepping.steps),
            pulses: Pulses::new(formulas, spaces.grid.mesh(), stepping.end),
            state: vec![],
            taken: TimeStep::default(),
            switch: None,
            is_stopped: false,
            sources: SavedLoad::default(),
            past: Checkpoint::default(),
            system,
        };
        march.start_from(march.system.discrete.starting_state()?)?;
        Ok(march)
    }

    /// Takes a state for that of t = 0.
    pub(crate) fn start_from(&mut self, state: Vec<f64>) -> Result<(), Failure> {
        let discrete = &self.system.discrete;
        if self.stepping.tolerance.is_some() {
            let mut held = state.clone();
            discrete.conditions.impose(&mut held, 0.0)?;
            let extremes = discrete.extremes(&held);
            self.past.control = StepControl::new(
                self.stepping,
                fastest_time(discrete, &held),
                extremes,
                self.request.asked.ranges,
            );
        }
        self.past.series = Predictor::default();
        self.state = state;
        self.remember(0.0);
        Ok(())
    }

    /// The number of steps that have been taken.
    pub fn step(&self) -> usize {
        self.past.step
    }

    /// The time of the latest step that has been accepted.
    pub(crate) fn time(&self) -> f64 {
        self.past.time
    }

    /// Whether that is the final time.
    pub(crate) fn is_done(&self) -> bool {
        self.is_stopped || self.past.time >= self.stepping.end - self.pulses.margin()
    }

    /// The latest step.
    pub(crate) fn taken(&self) -> &TimeStep {
        &self.taken
    }

    /// The equations of the latest step, its state, and what has been measured so far.
    pub(crate) fn latest(&mut self) -> (&Discretisation<'a, D>, &[f64], &mut Accumulated) {
        (&self.system.discrete, &self.state, &mut self.past.accumulated)
    }

    /// The sizes by which the errors of chosen steps are judged, and the time of the data's last
    /// jump.
    pub(crate) fn ranges_and_restart(&self) -> (PerField, f64) {
        (self.past.control.ranges(&self.system.discrete), self.past.control.restart)
    }

    /// The rate at which the source and the given fluxes put in heat during the latest step.
    pub(crate) fn supplied_heat(&self) -> f64 {
        let spaces = self.system.discrete.spaces();
        let rows = self.sources.rows.get(spaces.range(Temperature)).unwrap_or_default();
        terms_of_total(spaces.space(Temperature), rows).sum()
    }

    /// Whether the quadrature rules are checked at the latest step.
    pub(crate) fn is_checked(&self) -> bool {
        let interval = self.stepping.expected_steps().div_ceil(RULE_CHECKS);
        let interval = self.stepping.tolerance.map_or(interval, |_| interval.max(2 * RULE_CHECKS));
        self.step() <= 2 || self.step().is_multiple_of(interval)
    }

    pub(crate) fn checkpoint(&mut self) -> &Checkpoint {
        // The preconditioner is freed first, which makes room for the copy that is written.
        self.system.drop_preconditioner();
        self.past.control.scaled_rate = 0.0;
        self.edge.iter_mut().for_each(FrozenEdge::forget);
        self.past.load_degree = self.loads.degree;
        self.past.law_rule = (self.system.discrete.operator.degree, self.system.quadrature_error);
        self.past.cost =
            Some(self.system.stopwatch.read(self.system.newton.counts, self.system.linear.method));
        &self.past
    }

    pub(crate) fn resume(&mut self, checkpoint: Checkpoint) -> Result<(), Failure> {
        if checkpoint.mesh > 0 {
            self.enter_mesh(checkpoint.mesh)?;
        }
        if let Some(cost) = &checkpoint.cost {
            self.system.newton.counts = cost.counts;
            self.system.linear.switch_to(cost.method);
            self.system.stopwatch.carry(cost);
        }
        self.loads.degree = checkpoint.load_degree;
        (self.system.discrete.operator.degree, self.system.quadrature_error) = checkpoint.law_rule;
        self.state = checkpoint.series.earlier(0).to_vec();
        self.past = checkpoint;
        Ok(())
    }

    pub(crate) fn finish(mut self) -> (Solved<'a, D>, Accumulated) {
        let ranges =
            self.stepping.tolerance.map(|_| self.past.control.own_ranges(&self.system.discrete));
        self.past.accumulated.ranges = ranges;
        let route = if self.past.has_followed { Route::PseudoTime } else { Route::Newton };
        (self.system.finish(self.state, route, false), self.past.accumulated)
    }

    /// Takes the next step, and accepts it.
    pub fn advance(&mut self) -> Result<(), Failure> {
        self.take_step().map(|()| self.accept_step())
    }

    /// Solves for the next state.
    pub(crate) fn take_step(&mut self) -> Result<(), Failure> {
        self.past.step += 1;
        if self.stepping.tolerance.is_some() {
            return self.choose_step();
        }
        let order = self.stepping.formula.highest_order().min(self.step());
        self.solve_step(self.stepping.time(self.step()), self.stepping.step(), order, true)
    }

    /// Takes that step again, but only up to a `time`, at which the march then ends.
    pub(crate) fn end_at(&mut self, time: f64) -> Result<(), Failure> {
        let length = (time - self.past.time).max(SHORTEST_PART * self.taken.length());
        self.is_stopped = true;
        self.solve_step(self.past.time + length, length, self.taken.distances.len(), true)
    }

    /// Makes the latest step a part of the past.
    pub(crate) fn accept_step(&mut self) {
        let length = self.taken.length();
        self.past.time = self.taken.time;
        self.past.accumulated.shifted_volume +=
            length * self.edge.as_ref().map_or(0.0, FrozenEdge::shifted_volume);
        if self.stepping.tolerance.is_none() {
            return self.remember(length);
        } else if self.taken.is_first {
            self.past.series = Predictor::default();
        }
        self.remember(length);
        self.plan_step();
    }

    /// Solves the step of some `length` to a `time`. Unless it `is_thorough`, only Newton's method
    /// is tried, since a shorter step is cheaper than the other routes.
    fn solve_step(
        &mut self,
        time: f64,
        length: f64,
        order: usize,
        is_thorough: bool,
    ) -> Result<(), Failure> {
        self.start_step(time, length, order)?;
        if self.system.discrete.operator.has_laws() {
            if self.are_laws_smooth() && self.solve_by_anderson()? {
                return Ok(self.system.discrete.check_laws(&self.state)?);
            }
            return self.solve_with_laws(is_thorough);
        }
        match self.solve_by_anderson()? {
            true => {}
            false if is_thorough => self.system.solve(&mut self.state, Some(time))?,
            false => by_newton(&mut self.system, &mut self.state, time).map(drop)?,
        }
        Ok(self.system.discrete.check_laws(&self.state)?)
    }

    /// Sets the latest step's equations and its first guess.
    fn start_step(&mut self, time: f64, length: f64, order: usize) -> Result<(), Failure> {
        let mut distances = self.past.series.distances_after(length);
        distances.truncate(order);
        let is_first = self.step() == 1 || self.past.control.is_starting;
        self.taken = TimeStep { time, distances, is_first };
        let rate = self.taken.leading_coefficient();
        let stopwatch = self.system.stopwatch;
        self.system.discrete.operator.coefficients.leading_coefficient = rate;
        self.system.tolerance = self.tolerance();
        if self.stepping.tolerance.is_some() {
            self.follow_rate(rate);
            self.system.discrete.iteration_error = Some(self.system.tolerance.relative);
        } else {
            self.system.newton.solves_left = Some(self.stepping.steps + 1 - self.step());
        }
        self.system.iteration_limit = self.system.newton.counts.newton + MOST_ITERATIONS_PER_STEP;
        stopwatch.during(Phase::Assembly, || self.assemble_load(time))?;
        self.past.series.predict(self.taken.length(), &mut self.state);
        // Newton's steps leave the pressure's mean alone, so extrapolation would amplify its
        // round-off without bound.
        self.system.discrete.level_pressure(&mut self.state);
        self.system.discrete.conditions.impose(&mut self.state, time)?;
        if let Some(edge) = &mut self.edge {
            edge.predict(&mut self.system, &self.state);
        }
        // A front that the mesh resolves converges at each node, which keeps its heat best.
        let is_locked = self.edge.as_ref().is_some_and(|own| own.shifted_volume() > 0.0);
        if self.norm.is_mean() && !self.taken.is_first && (is_locked || !self.has_front) {
            let ranges = self.past.control.ranges(&self.system.discrete);
            self.system.tolerance.in_mean = Some((self.norm.clone(), ranges));
        }
        Ok(())
    }

    /// Multiplies the heat capacity of the solids by a `factor` from now on.
    pub(crate) fn scale_solids(&mut self, factor: f64) {
        let material = &self.request.problem.material;
        self.system.discrete.operator.replace_laws(material, |zone, law| match law {
            Law::Enthalpy if material.is_solid(zone) => material.law(zone, law) * factor,
            _ => material.law(zone, law),
        });
        self.system.drop_preconditioner();
    }

    /// Scales and preconditions the equations anew, once their α has drifted far enough.
    fn follow_rate(&mut self, rate: f64) {
        let drift = RATE_DRIFT[usize::from(self.system.linear.method == Method::Diagonalisation)];
        let scaled = &mut self.past.control.scaled_rate;
        if !(*scaled / drift..*scaled * drift).contains(&rate) {
            *scaled = rate;
            self.system.discrete.set_leading_coefficient(rate);
            self.system.drop_preconditioner();
        }
    }

    /// Whether the laws change so little in a step that it needs neither a line search nor a check
    /// of their rule.
    fn are_laws_smooth(&self) -> bool {
        let Discretisation { problem, operator, .. } = &self.system.discrete;
        self.stepping.tolerance.is_some()
            && !self.has_front
            && problem.material.quadrature.is_some()
            && operator.coefficients.regularisation.speed == 0.0
    }

    fn solve_by_anderson(&mut self) -> Result<bool, Failure> {
        let spaces = self.system.discrete.spaces().clone();
        // Only a change of the velocity makes a preconditioner stale.
        let speed = |difference: &[f64]| spaces.magnitudes(difference).velocity;
        self.system
            .solve_by_anderson(&mut self.state, &|lead| self.past.series.forecast(lead, speed))
    }

    /// Solves the step again for as long as the laws need a rule of higher degree, which the
    /// history takes too, or the edge of the flow has moved.
    fn solve_with_laws(&mut self, is_thorough: bool) -> Result<(), Failure> {
        let reload = |discrete: &mut Discretisation<D>| {
            discrete.restore_load(&self.sources);
            discrete.add_history(&History::of_step(&self.taken, &self.past.series));
        };
        let solve = if is_thorough { reach } else { by_newton };
        let most = (self.has_front && !is_thorough).then_some(ITERATIONS_AT_FRONTS[1]);
        loop {
            let before = self.system.newton.counts.newton;
            let result =
                self.system.within(most, |system| solve(system, &mut self.state, self.taken.time));
            self.iterations = self.iterations.max(self.system.newton.counts.newton - before);
            self.past.has_followed |= self.system.judge(result, &self.state)? == Route::PseudoTime;
            let tolerance = self.stepping.tolerance.unwrap_or(0.0);
            let corrects =
                |own: &mut FrozenEdge<D>| own.correct(&mut self.system, &self.state, tolerance);
            if !self.edge.as_mut().is_some_and(corrects)
                && !self.system.raise_quadrature_degree(
                    &self.state,
                    self.past.accumulated.errors,
                    reload,
                )
            {
                return Ok(());
            }
        }
    }

    fn remember(&mut self, length: f64) {
        let spaces = self.system.discrete.spaces();
        let sizes = spaces.magnitudes(&self.state).map(|size| size.max(f64::MIN_POSITIVE));
        // The error of the next higher order takes two more states than the formula does.
        let kept = self.stepping.tolerance.map_or(0, |_| self.past.control.order + 3);
        self.past.series.push(&self.state, length, kept, |difference| {
            let fractions = spaces.magnitudes(difference).zip(sizes, |change, size| change / size);
            PerField { pressure: 0.0, ..fractions }.largest()
        });
    }

    /// Errors of the velocity and the temperature add up over the steps; the pressure has no
    /// memory.
    fn tolerance(&self) -> Tolerance {
        if let Some(tolerance) = self.stepping.tolerance {
            return Tolerance {
                relative: FRACTION_OF_TOLERANCE * tolerance,
                ..Tolerance::default()
            };
        }
        let steps = self.stepping.steps as f64;
        let summands = PerField { pressure: 1.0, ..PerField::uniform(steps) };
        let absolute = self.past.accumulated.errors.map(|errors| {
            errors.zip(summands, |error, count| ITERATION_FRACTION * (error / count))
        });
        let relative = match self.request.accuracy {
            Accuracy::Errors if absolute.is_none() => BLIND_TOLERANCE,
            Accuracy::Errors => LARGEST_TOLERANCE,
            Accuracy::Physical => PHYSICAL_TOLERANCE,
            Accuracy::RoundOff => 0.0,
            Accuracy::Cycle(relative) => relative,
        };
        Tolerance { relative: relative / steps, absolute, ..Tolerance::default() }
    }

    fn assemble_load(&mut self, time: f64) -> Result<(), Failure> {
        if self.is_checked() {
            let end = self.stepping.end;
            let length = self.system.discrete.scales.length;
            let harmless = self.past.accumulated.errors.map(|errors| PerField {
                velocity: (errors.velocity / end).min(errors.pressure / length),
                pressure: 0.0,
                ..errors.map(|error| error / end)
            });
            self.loads.calibrate(&self.system.discrete, time, &|loads| match harmless {
                Some(harmless) => harmless.map(|load| QUADRATURE_FRACTION * load),
                None => loads.map(|load| BLIND_TOLERANCE * load),
            })?;
        }
        let discrete = &mut self.system.discrete;
        self.loads.assemble_step(discrete, time)?;
        discrete.save_load(&mut self.sources);
        discrete.add_history(&History::of_step(&self.taken, &self.past.series));
        Ok(())
    }
}

fn frozen_edge<const D: usize>(
    request: &Request,
    discrete: &Discretisation<D>,
) -> Option<FrozenEdge<D>> {
    (request.is_cycle() && request.problem.material.has_front())
        .then(|| FrozenEdge::new(discrete))?
}

fn by_newton<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    time: f64,
) -> Result<Route, Failure> {
    let result = system.solve_directly(state).map(|()| Route::Newton);
    result.map_err(|error| Failure::of_newton(error, Some(time)))
}

/// Solves a step under laws. One that is long against the flow's own time is reached in
/// pseudo-time.
fn reach<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    time: f64,
) -> Result<Route, Failure> {
    let guess = state.to_vec();
    if system.solve_directly(state).is_ok() {
        return Ok(Route::Newton);
    }
    state.copy_from_slice(&guess);
    if continue_in_pseudo_time(system, state, MOST_STEPS)? && system.solve_directly(state).is_ok() {
        return Ok(Route::PseudoTime);
    }
    state.copy_from_slice(&guess);
    system.solve(state, Some(time)).map(|()| Route::Continuation)
}

mod chosen_steps;
mod meshes;
#[cfg(test)]
mod tests;
