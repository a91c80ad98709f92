//! The nonlinear solver of one mesh: the discrete equations as Newton's method sees them, and
//! continuation.

use crate::model::Regularisation;
use natconv_solvers::{
    Counts, Forecast, Newton, NewtonError, PreconditionerTraits, StepSize, System, by_continuation,
};
use serde::{Deserialize, Serialize};

use super::cost::{Phase, Stopwatch};
use super::failure::Failure;
use super::front::{Front, widened};
use super::line_search::armijo;
use super::linear::LinearSolver;
use super::method::{Method, Purpose};
use super::request::{Level, Request};
use super::step_norm::step_weights;
use super::tolerance::Tolerance;
use crate::discrete::{Discretisation, Loads, check_regions};
use crate::model::DataError;

/// Under fast diagonalisation the steps must halve within this many iterations, in 2D and in 3D.
const PATIENCE: [usize; 2] = [40, 150];

/// How a steady flow was reached from its first guess, on the run's own mesh or a coarser one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Route {
    /// Nothing was solved, since only eigenvalues were sought.
    Unsolved,
    /// Newton's method alone reached it.
    Newton,
    /// Pseudo-transient continuation reached it.
    PseudoTime,
    /// It is a relative equilibrium, which is steady in a frame that travels along periodic
    /// boundaries.
    RelativeEquilibrium,
    /// Continuation in the convection terms, or in the viscosity's contrast, reached it after
    /// pseudo-time had failed.
    Continuation,
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Unsolved => "none",
            Self::Newton => "newton",
            Self::PseudoTime => "pseudo-time",
            Self::RelativeEquilibrium => "gliding",
            Self::Continuation => "continuation",
        })
    }
}

/// A converged state, with the equations that it solves.
pub(crate) struct Solved<'a, const D: usize> {
    pub discrete: Discretisation<'a, D>,
    pub state: Vec<f64>,
    pub route: Route,
    pub counts: Counts,
    pub method: Method,
    pub quadrature_error: f64,
    /// The solver with its last preconditioner, if derivatives are to follow.
    pub linear: Option<LinearSolver<'a, D>>,
}

impl<'a, const D: usize> Solved<'a, D> {
    /// The interpolant of the initial flow, which need solve nothing.
    pub fn at_start(request: &Request<'a>) -> Result<Self, Failure> {
        let discrete = request.discretise(&request.level())?;
        check_regions(&discrete)?;
        let state = discrete.starting_state()?;
        Self::of(request, discrete, state)
    }

    /// A state that an earlier run of the request has found.
    pub fn at(request: &Request<'a>, state: Vec<f64>) -> Result<Self, Failure> {
        let mut discrete = request.discretise(&request.level())?;
        if discrete.coefficients().regularisation.speed > 0.0 {
            discrete.regularise(Regularisation::FINAL * discrete.speed(&state));
        }
        Self::of(request, discrete, state)
    }

    fn of(
        request: &Request<'a>,
        mut discrete: Discretisation<'a, D>,
        state: Vec<f64>,
    ) -> Result<Self, Failure> {
        discrete.check_laws(&state)?;
        Loads::new(request.problem, discrete.spaces(), None).assemble(&mut discrete, 0.0)?;
        let method = request.first_method(&request.level(), Purpose::Newton);
        Ok(Self {
            discrete,
            state,
            route: Route::Unsolved,
            counts: Counts::default(),
            method,
            quadrature_error: 0.0,
            linear: None,
        })
    }
}

/// The equations on one mesh, with all that solving them takes.
pub(super) struct Nonlinear<'a, const D: usize> {
    pub discrete: Discretisation<'a, D>,
    pub linear: LinearSolver<'a, D>,
    pub tolerance: Tolerance,
    pub newton: Newton,
    pub stopwatch: &'a Stopwatch,
    /// The largest fraction by which a rule beyond the highest would have moved a field.
    pub quadrature_error: f64,
    /// In a march, the count of Newton iterations at which the present step is given up.
    pub iteration_limit: usize,
    front: Option<Front<D>>,
    /// The error that a law gave in the first solve that failed, since one last converged.
    pub law_error: Option<DataError>,
}

impl<'a, const D: usize> Nonlinear<'a, D> {
    pub fn new(
        request: &Request<'a>,
        level: &Level,
        stopwatch: &'a Stopwatch,
    ) -> Result<Self, Failure> {
        let discrete = request.discretise(level)?;
        check_regions(&discrete)?;
        let linear = LinearSolver::new(request, &discrete);
        Ok(Self {
            quadrature_error: 0.0,
            iteration_limit: usize::MAX,
            front: Front::new(&discrete),
            law_error: None,
            discrete,
            linear,
            tolerance: Tolerance::default(),
            newton: Newton::default(),
            stopwatch,
        })
    }

    /// Solves by Newton's method from the guess in `state`.
    pub fn solve_directly(&mut self, state: &mut [f64]) -> Result<(), NewtonError<Failure>> {
        if self.discrete.coefficients().regularisation.speed > 0.0 {
            self.solve_regularised(state)
        } else {
            self.iterate(state)
        }
    }

    /// Solves under the laws as they are now.
    pub(super) fn iterate(&mut self, state: &mut [f64]) -> Result<(), NewtonError<Failure>> {
        if self.newton.counts.newton >= self.iteration_limit {
            return Err(NewtonError::System(Failure::Stuck(self.discrete.operator.time())));
        }
        let method = self.linear.method;
        if let Some(front) = &mut self.front {
            front.start(&mut self.discrete, state);
        }
        let result = self.iterate_or_hand_over(state);
        if result.is_err() {
            // Any stronger solver was called on for iterates that are now thrown away.
            self.linear.switch_to(method);
            let is_finite = state.iter().all(|value| value.is_finite());
            if self.law_error.is_none() && is_finite {
                self.law_error = self.discrete.check_laws(state).err();
            }
        }
        result
    }

    fn iterate_or_hand_over(&mut self, state: &mut [f64]) -> Result<(), NewtonError<Failure>> {
        if self.linear.method == Method::Diagonalisation {
            match self.solve_by_fixed_point(state, PATIENCE[D - 2]) {
                // Factors take over near a solution, and in 2D wherever they are needed.
                Err(error @ (NewtonError::Stalled | NewtonError::Diverged))
                    if (D == 2 || error == NewtonError::Stalled) && self.strengthen() =>
                {
                    self.newton.forget_preconditioner()
                }
                result => return result,
            }
        }
        self.with_newton(|newton, system| match newton.solve(system, state) {
            Err(NewtonError::Stalled) if system.tolerance.allow_for_bifurcation() => {
                newton.solve(system, state)
            }
            result => result,
        })
    }

    /// Does some `work` whose Newton solves give up after at `most` so many iterations.
    pub fn within<T>(&mut self, most: Option<usize>, work: impl FnOnce(&mut Self) -> T) -> T {
        let usual = std::mem::replace(&mut self.newton.most_iterations, most);
        let result = work(self);
        self.newton.most_iterations = usual;
        result
    }

    /// Lends the solver out for a timed solve of this system.
    fn with_newton<T>(&mut self, solve: impl FnOnce(&mut Newton, &mut Self) -> T) -> T {
        let (stopwatch, mut newton) = (self.stopwatch, std::mem::take(&mut self.newton));
        let result = stopwatch.during(Phase::Solve, || solve(&mut newton, self));
        self.newton = newton;
        result
    }

    /// Solves by a fixed-point iteration under the linear solver's preconditioner.
    pub fn solve_by_fixed_point(
        &mut self,
        state: &mut [f64],
        patience: usize,
    ) -> Result<(), NewtonError<Failure>> {
        let weights =
            |system: &Self, [state, step]: [&[f64]; 2]| step_weights(&system.discrete, state, step);
        self.with_newton(|newton, system| {
            newton.solve_by_fixed_point(system, state, patience, weights)
        })
    }

    /// Solves by Anderson acceleration from a guess that is very near. Returns `false` if it was
    /// not near enough.
    pub fn solve_by_anderson(
        &mut self,
        state: &mut [f64],
        forecast: Forecast,
    ) -> Result<bool, Failure> {
        self.with_newton(|newton, system| newton.solve_by_anderson(system, state, forecast))
    }

    /// Checks the laws after a solve. An inadmissible law refutes a solution, and is the likelier
    /// cause of a failure.
    pub fn judge<R>(&mut self, result: Result<R, Failure>, state: &[f64]) -> Result<R, Failure> {
        match (result, self.law_error.take()) {
            (Ok(solved), _) => Ok(self
                .stopwatch
                .during(Phase::Assembly, || self.discrete.check_laws(state))
                .map(|()| solved)?),
            (
                Err(
                    Failure::Diverged(_)
                    | Failure::Stuck(_)
                    | Failure::LinearSolve
                    | Failure::NoSteadyState,
                ),
                Some(error),
            ) => Err(error.into()),
            (failed, _) => failed,
        }
    }

    /// Solves by Newton's method, with continuation if need be. Under laws this is the last resort,
    /// so it starts with short steps, and widens the laws before it weakens the convection.
    pub fn solve(&mut self, state: &mut [f64], time: Option<f64>) -> Result<(), Failure> {
        let Some(front) = &mut self.front else {
            return self.solve_from_weaker_convection(state, time);
        };
        let guess = state.to_vec();
        front.start(&mut self.discrete, state);
        let centre = front.steepest.theta;

        let set_cautious = |system: &mut Self, is_cautious: bool| {
            system.front.iter_mut().for_each(|front| front.is_cautious = is_cautious)
        };
        set_cautious(self, true);
        let result = self.solve_from_wider_laws(state, centre);
        set_cautious(self, false);
        result.or_else(|_| {
            state.copy_from_slice(&guess);
            self.solve_from_weaker_convection(state, time)
        })
    }

    fn solve_from_wider_laws(
        &mut self,
        state: &mut [f64],
        centre: f64,
    ) -> Result<(), NewtonError<Failure>> {
        let material = &self.discrete.problem.material;
        let own = self.discrete.operator.medium.clone();
        let error = self.law_error.take();
        let result = by_continuation(state, |fraction, state| {
            self.discrete.operator.medium = own.clone();
            if fraction < 1.0 {
                self.discrete.operator.replace_laws(material, |zone, law| {
                    widened(material, (zone, law), centre, fraction)
                });
            }
            self.drop_preconditioner();
            self.solve_directly(state)
        });
        self.discrete.operator.medium = own;
        // Only the study's own laws can be in error.
        self.law_error = error;
        result
    }

    /// Solves by continuation in the convection terms, unless Newton's method succeeds at once.
    fn solve_from_weaker_convection(
        &mut self,
        state: &mut [f64],
        time: Option<f64>,
    ) -> Result<(), Failure> {
        let convection = self.discrete.coefficients().convection;
        let solve = |strength: f64, state: &mut [f64]| {
            self.discrete.operator.coefficients.convection = strength * convection;
            self.solve_directly(state)
        };
        by_continuation(state, solve).map_err(|error| Failure::of_newton(error, time))
    }

    /// Frees the preconditioner, so that the next solve builds its own.
    pub fn drop_preconditioner(&mut self) {
        self.linear.drop_preconditioner();
        self.newton.forget_preconditioner();
    }

    /// Frees all that only solving needs, but for a preconditioner that `is_kept`.
    pub fn finish(self, state: Vec<f64>, route: Route, is_kept: bool) -> Solved<'a, D> {
        Solved {
            discrete: self.discrete,
            state,
            route,
            counts: self.newton.counts,
            method: self.linear.method,
            quadrature_error: self.quadrature_error,
            linear: is_kept.then_some(self.linear),
        }
    }
}

impl<const D: usize> System for Nonlinear<'_, D> {
    type Error = Failure;

    fn residual(&mut self, state: &[f64], out: &mut [f64]) {
        self.stopwatch.during(Phase::Assembly, || self.discrete.residual(state, out));
        if let Some(front) = &mut self.front {
            front.note_residual(&self.discrete, out);
        }
    }

    fn is_outdated(&self, state: &[f64]) -> bool {
        self.front.as_ref().is_some_and(|front| front.has_moved(&self.discrete, state))
    }

    fn line_search(&mut self, state: &[f64], step: &[f64]) -> Option<f64> {
        let discrete = &mut self.discrete;
        let operator = &discrete.operator;
        // The width of a law is known only along θ, so other laws are judged by the residual.
        let reads_more = operator.further.is_some()
            || operator.medium.as_ref().is_some_and(|own| own.arguments.len() > 1);
        let backtracks = reads_more && !operator.structure.is_polynomial;
        self.stopwatch.during(Phase::Assembly, || {
            let of_front =
                self.front.as_mut().and_then(|front| front.line_search(discrete, state, step));
            of_front.or_else(|| {
                backtracks.then(|| {
                    armijo(
                        discrete,
                        [state, step],
                        self.tolerance.size(discrete, state, step).relative,
                    )
                })?
            })
        })
    }

    fn derivative(&mut self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        self.stopwatch.during(Phase::Assembly, || self.discrete.derivative(state, direction, out));
    }

    fn refresh(&mut self, state: &[f64]) -> Result<PreconditionerTraits, Failure> {
        if let Some(front) = &mut self.front {
            front.note_refresh(&self.discrete, state);
        }
        self.stopwatch.during(Phase::Factorisation, || self.linear.refresh(&self.discrete, state))
    }

    fn strengthen(&mut self) -> bool {
        self.linear.strengthen(&self.discrete)
    }

    fn precondition(&mut self, residual: &[f64], step: &mut [f64]) {
        self.linear.precondition(&self.discrete, residual, step);
    }

    fn size(&self, state: &[f64], step: &[f64]) -> StepSize {
        self.tolerance.size(&self.discrete, state, step)
    }
}
