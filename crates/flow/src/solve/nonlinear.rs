//! The discrete equations as Newton's method sees them.

use natconv_mesh::Domain;
use natconv_solvers::{
    Counts, Newton, NewtonError, PreconditionerTraits, StepSize, System, by_continuation,
};
use serde::{Deserialize, Serialize};

use super::cost::{Phase, Stopwatch};
use super::failure::Failure;
use super::linear::LinearSolver;
use super::method::Method;
use super::request::Request;
use super::tolerance::Tolerance;
use crate::discrete::Discretisation;

/// How a steady flow was reached from its first guess, on the run's own mesh or a coarser one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Route {
    /// By Newton's method alone, as a time step is.
    Newton,
    /// By following the flow until it settled.
    PseudoTime,
    /// By continuation in the convection terms, since the flow did not settle.
    Continuation,
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Newton => "newton",
            Self::PseudoTime => "pseudo-time",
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
}

/// The equations on one mesh, with all that solving them takes.
pub(super) struct Nonlinear<'a, const D: usize> {
    pub discrete: Discretisation<'a, D>,
    pub linear: LinearSolver<'a, D>,
    pub tolerance: Tolerance,
    pub newton: Newton,
    pub stopwatch: &'a Stopwatch,
}

impl<'a, const D: usize> Nonlinear<'a, D> {
    pub fn new(
        request: &Request<'a>,
        domain: &Domain,
        stopwatch: &'a Stopwatch,
    ) -> Result<Self, Failure> {
        let discrete = Discretisation::new(request.problem, request.scheme, domain)?;
        let linear = LinearSolver::new(request, &discrete);
        Ok(Self {
            discrete,
            linear,
            tolerance: Tolerance::default(),
            newton: Newton::default(),
            stopwatch,
        })
    }

    /// Solves by Newton's method from the guess in `state`.
    pub fn solve_directly(&mut self, state: &mut [f64]) -> Result<(), NewtonError<Failure>> {
        let method = self.linear.method;
        let stopwatch = self.stopwatch;
        let mut newton = std::mem::take(&mut self.newton);
        let result = stopwatch.during(Phase::Solve, || newton.solve(self, state));
        self.newton = newton;
        if result.is_err() {
            // Any stronger solver was called on for iterates that are now thrown away.
            self.linear.switch_to(method);
        }
        result
    }

    /// The same, by continuation in the convection terms if need be.
    pub fn solve(&mut self, state: &mut [f64], time: Option<f64>) -> Result<(), Failure> {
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

    /// Frees all that only solving needs.
    pub fn finish(self, state: Vec<f64>, route: Route) -> Solved<'a, D> {
        Solved {
            discrete: self.discrete,
            state,
            route,
            counts: self.newton.counts,
            method: self.linear.method,
        }
    }
}

impl<const D: usize> System for Nonlinear<'_, D> {
    type Error = Failure;

    fn residual(&mut self, state: &[f64], out: &mut [f64]) {
        self.stopwatch.during(Phase::Assembly, || self.discrete.residual(state, out));
    }

    fn derivative(&mut self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        self.stopwatch.during(Phase::Assembly, || self.discrete.derivative(state, direction, out));
    }

    fn refresh(&mut self, state: &[f64]) -> Result<PreconditionerTraits, Failure> {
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
