//! Time stepping by backward differentiation formulas, fully implicit.

use super::checkpoint::{Accumulated, Checkpoint};
use super::cost::{Phase, Stopwatch};
use super::failure::{Failure, MOST_ITERATIONS_PER_STEP};
use super::nonlinear::{Nonlinear, Route, Solved};
use super::pseudo_transient::{MOST_STEPS, continue_in_pseudo_time};
use super::request::{Accuracy, Request};
use super::tolerance::{PHYSICAL_TOLERANCE, Tolerance};
use crate::discrete::{Discretisation, History, Loads, SavedLoad, terms_of_total};
use crate::model::Component::Temperature;
use crate::model::{PerField, Stepping};

/// All iterations together may move a measured error by this fraction.
const ITERATION_FRACTION: f64 = 5e-6;
/// The iterations leave at most this relative error, even where the flow's own error is large.
const LARGEST_TOLERANCE: f64 = 5e-7;
/// The quadrature of the loads may move a measured error by this fraction.
const QUADRATURE_FRACTION: f64 = 2e-5;
/// All steps together may leave this relative error where the flow's own error is not known until
/// the end.
const BLIND_TOLERANCE: f64 = 1e-10;
/// The quadrature rules are checked this often after the first two steps, since the flow may
/// sharpen.
const RULE_CHECKS: usize = 6;

/// A time integration that is under way.
pub struct March<'a, const D: usize> {
    system: Nonlinear<'a, D>,
    accuracy: Accuracy,
    stepping: Stepping,
    loads: Loads<'a>,
    state: Vec<f64>,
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
        let mut march = Self {
            accuracy: request.accuracy,
            stepping,
            loads: Loads::of_march(request.problem, spaces, stepping.steps),
            state: system.discrete.starting_state()?,
            sources: SavedLoad::default(),
            past: Checkpoint::default(),
            system,
        };
        march.remember();
        Ok(march)
    }

    /// The number of steps that are done.
    pub fn step(&self) -> usize {
        self.past.step
    }

    /// The equations of the latest step, its state, and what has been measured so far.
    pub(crate) fn latest(&mut self) -> (&Discretisation<'a, D>, &[f64], &mut Accumulated) {
        (&self.system.discrete, &self.state, &mut self.past.accumulated)
    }

    /// The rate at which the source and the given fluxes put in heat during the latest step.
    pub(crate) fn supplied_heat(&self) -> f64 {
        let spaces = self.system.discrete.spaces();
        let rows = self.sources.rows.get(spaces.range(Temperature)).unwrap_or_default();
        terms_of_total(spaces.space(Temperature), rows).sum()
    }

    /// Whether the quadrature rules are checked at the latest step.
    pub(crate) fn is_checked(&self) -> bool {
        self.step() <= 2 || self.step().is_multiple_of(self.stepping.steps.div_ceil(RULE_CHECKS))
    }

    pub(crate) fn checkpoint(&mut self) -> &Checkpoint {
        // The preconditioner is freed first, which makes room for the copy that is written.
        self.system.drop_preconditioner();
        self.past.load_degree = self.loads.degree;
        self.past.law_rule = (self.system.discrete.operator.degree, self.system.quadrature_error);
        self.past.cost =
            Some(self.system.stopwatch.read(self.system.newton.counts, self.system.linear.method));
        &self.past
    }

    pub(crate) fn resume(&mut self, checkpoint: Checkpoint) {
        if let Some(cost) = &checkpoint.cost {
            self.system.newton.counts = cost.counts;
            self.system.linear.switch_to(cost.method);
            self.system.stopwatch.carry(cost);
        }
        self.loads.degree = checkpoint.load_degree;
        (self.system.discrete.operator.degree, self.system.quadrature_error) = checkpoint.law_rule;
        self.past = checkpoint;
    }

    pub(crate) fn finish(self) -> (Solved<'a, D>, Accumulated) {
        let route = if self.past.has_followed { Route::PseudoTime } else { Route::Newton };
        (self.system.finish(self.state, route), self.past.accumulated)
    }

    /// Takes the next step.
    pub fn advance(&mut self) -> Result<(), Failure> {
        let time = self.start_step()?;
        if self.system.discrete.operator.has_laws() {
            self.solve_with_laws(time)?;
        } else if !self.solve_by_anderson()? {
            self.system.solve(&mut self.state, Some(time))?;
        }
        if !self.system.discrete.operator.has_laws() {
            self.system.discrete.check_laws(&self.state)?;
        }
        self.remember();
        Ok(())
    }

    /// Sets the next step's equations and its first guess, and returns its time.
    fn start_step(&mut self) -> Result<f64, Failure> {
        self.past.step += 1;
        let time = self.stepping.time(self.step());
        let stopwatch = self.system.stopwatch;
        self.system.discrete.operator.coefficients.leading_coefficient =
            self.stepping.leading_coefficient(self.step());
        self.system.tolerance = self.tolerance();
        self.system.newton.solves_left = Some(self.stepping.steps + 1 - self.step());
        self.system.iteration_limit = self.system.newton.counts.newton + MOST_ITERATIONS_PER_STEP;
        stopwatch.during(Phase::Assembly, || self.assemble_load(time))?;
        self.past.series.predict(&mut self.state);
        // Newton's steps leave the pressure's mean alone, so extrapolation would amplify its
        // round-off without bound.
        self.system.discrete.level_pressure(&mut self.state);
        self.system.discrete.conditions.impose(&mut self.state, time)?;
        Ok(time)
    }

    fn solve_by_anderson(&mut self) -> Result<bool, Failure> {
        let spaces = self.system.discrete.spaces().clone();
        // Only a change of the velocity makes a preconditioner stale.
        let speed = |difference: &[f64]| spaces.magnitudes(difference).velocity;
        self.system
            .solve_by_anderson(&mut self.state, &|lead| self.past.series.forecast(lead, speed))
    }

    /// Solves the step again for as long as the laws need a rule of higher degree, which the
    /// history takes too.
    fn solve_with_laws(&mut self, time: f64) -> Result<(), Failure> {
        let history = History::of_step(self.stepping, self.step(), self.past.series.differences());
        let reload = |discrete: &mut Discretisation<D>| {
            discrete.restore_load(&self.sources);
            discrete.add_history(&history);
        };
        loop {
            let result = reach(&mut self.system, &mut self.state, time);
            self.past.has_followed |= self.system.judge(result, &self.state)? == Route::PseudoTime;
            if !self.system.raise_quadrature_degree(
                &self.state,
                self.past.accumulated.errors,
                reload,
            ) {
                return Ok(());
            }
        }
    }

    fn remember(&mut self) {
        let spaces = self.system.discrete.spaces();
        let sizes = spaces.magnitudes(&self.state).map(|size| size.max(f64::MIN_POSITIVE));
        self.past.series.push(&self.state, |difference| {
            let fractions = spaces.magnitudes(difference).zip(sizes, |change, size| change / size);
            PerField { pressure: 0.0, ..fractions }.largest()
        });
    }

    /// Errors of the velocity and the temperature add up over the steps; the pressure has no
    /// memory.
    fn tolerance(&self) -> Tolerance {
        let steps = self.stepping.steps as f64;
        let summands = PerField { pressure: 1.0, ..PerField::uniform(steps) };
        let absolute = self.past.accumulated.errors.map(|errors| {
            errors.zip(summands, |error, count| ITERATION_FRACTION * (error / count))
        });
        let relative = match self.accuracy {
            Accuracy::Errors if absolute.is_none() => BLIND_TOLERANCE,
            Accuracy::Errors => LARGEST_TOLERANCE,
            Accuracy::Physical => PHYSICAL_TOLERANCE,
            Accuracy::RoundOff => 0.0,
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
            self.loads.calibrate(&self.system.discrete, time, |loads| match harmless {
                Some(harmless) => harmless.map(|load| QUADRATURE_FRACTION * load),
                None => loads.map(|load| BLIND_TOLERANCE * load),
            })?;
        }
        let discrete = &mut self.system.discrete;
        self.loads.assemble_step(discrete, time)?;
        discrete.save_load(&mut self.sources);
        let differences = self.past.series.differences();
        discrete.add_history(&History::of_step(self.stepping, self.past.step, differences));
        Ok(())
    }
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

#[cfg(test)]
mod tests {
    use natconv_expr::{Expr, Variable};
    use natconv_fem::Element::{P1, P2};
    use natconv_mesh::BoxDomain;
    use natconv_support::vector::combine;

    use super::*;
    use crate::model::{Bdf, Elements, Equations, Problem, Scheme, Source};

    #[test]
    fn a_step_that_has_used_up_its_iterations_ends_the_march_with_its_time() {
        let elements = Elements::new(P2, P1, Some(P2));
        let stepping = Stepping { formula: Bdf::First, end: 1.0, steps: 4 };
        let scheme = Scheme { time: Some(stepping), ..Scheme::new(elements) };
        let domain = BoxDomain::unit(2).at_level(2).into();
        let problem = Problem::new(Equations::Boussinesq, |_| 1.0);
        let (request, stopwatch) = (Request::new(&problem, &scheme, &domain), Stopwatch::start());
        let mut march = March::<2>::new(&request, stepping, &stopwatch).unwrap();
        march.advance().unwrap();
        let time = march.start_step().unwrap();
        march.system.newton.counts.newton += MOST_ITERATIONS_PER_STEP;
        assert_eq!(reach(&mut march.system, &mut march.state, time), Err(Failure::Stuck(0.5)));
    }

    #[test]
    fn a_gentle_step_takes_andersons_method_and_a_violent_one_does_not() {
        let formula = |text: &str| Expr::parse(text, &Variable::lookup).unwrap();
        let elements = Elements::new(P2, P1, Some(P2));
        let stepping = Stepping { formula: Bdf::Second, end: 1.0, steps: 10 };
        let scheme = Scheme { time: Some(stepping), ..Scheme::new(elements) };
        let domain = BoxDomain::unit(2).at_level(6).into();
        for (force, is_solved) in [("10*y^2*(1 + t)", true), ("1e7*y^2", false)] {
            let source = Source { force: [force, "x"].map(formula).into(), heat: formula("x*t") };
            let problem =
                Problem { source: Some(source), ..Problem::new(Equations::Boussinesq, |_| 1.0) };
            let (request, stopwatch) =
                (Request::new(&problem, &scheme, &domain), Stopwatch::start());
            let mut march = March::<2>::new(&request, stepping, &stopwatch).unwrap();
            if is_solved {
                (0..3).for_each(|_| march.advance().unwrap());
            }
            let time = march.start_step().unwrap();
            assert_eq!(march.solve_by_anderson().unwrap(), is_solved, "{force}");
            if is_solved {
                let mut by_newton = march.state.clone();
                march.system.tolerance = Tolerance::default();
                march.system.solve(&mut by_newton, Some(time)).unwrap();
                let spaces = march.system.discrete.spaces();
                let size = spaces.magnitudes(&by_newton).velocity;
                combine(&mut by_newton, -1.0, &[1.0], &[&march.state]);
                assert!(spaces.magnitudes(&by_newton).velocity < PHYSICAL_TOLERANCE * size);
            }
        }
    }
}
