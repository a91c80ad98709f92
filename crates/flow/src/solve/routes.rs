//! The order in which the routes to a steady state are tried on one mesh.

use natconv_solvers::NewtonError;

use super::failure::Failure;
use super::gliding::glide;
use super::nonlinear::{Nonlinear, Route};
use super::pseudo_time::{MOST_STEPS, settle};
use crate::model::{Coefficients, Law};

/// A pattern that creeps never settles, so between periodic walls the steps come in this many rounds.
const GLIDING_ROUNDS: usize = 5;

/// The routes that are open besides pseudo-time.
#[derive(Clone, Copy)]
pub(super) struct Routes {
    /// Whether the guess is a pattern that creeps.
    pub is_gliding: bool,
    pub tries_newton: bool,
    /// Whether only a state near the guess will do.
    pub keeps_branch: bool,
    pub must_settle: bool,
    pub may_continue: bool,
}

impl Routes {
    /// For solving again, from the state that a `route` has reached.
    pub fn after(self, route: Route) -> Self {
        Self { is_gliding: route == Route::Gliding, tries_newton: true, ..self }
    }
}

/// Solves by the first route that succeeds. Continuation comes last, since it may end on a flow that
/// nature would not pick.
pub(super) fn reach<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    Routes { is_gliding, tries_newton, keeps_branch, must_settle, may_continue }: Routes,
) -> Result<Route, Failure> {
    let guess = state.to_vec();
    let may_glide = must_settle && !system.discrete.boundary.seams.is_empty();
    if is_gliding && glide(system, state)? {
        return Ok(Route::Gliding);
    } else if tries_newton && by_newton(system, state)? {
        return Ok(Route::Newton);
    } else if tries_newton && may_glide && !is_gliding && glide(system, state)? {
        return Ok(Route::Gliding);
    } else if keeps_branch {
        return Err(Failure::BranchEnds);
    }
    let rounds = if may_glide { GLIDING_ROUNDS } else { 1 };
    for _ in 0..rounds {
        if settle(system, state, MOST_STEPS / rounds)? && by_newton(system, state)? {
            return Ok(Route::PseudoTime);
        } else if may_glide && glide(system, state)? {
            return Ok(Route::Gliding);
        }
    }
    state.copy_from_slice(&guess);
    if conduct(system, state)? && settle(system, state, MOST_STEPS)? && by_newton(system, state)? {
        return Ok(Route::PseudoTime);
    } else if must_settle {
        return Err(Failure::Unsettled);
    } else if !may_continue {
        return Err(Failure::Diverged(None));
    }
    state.copy_from_slice(&guess);
    system.solve(state, None).map(|()| Route::Continuation)
}

/// Moves `state` to that of pure conduction, if the conductivity depends on θ. A steep one can defeat
/// every time step from a guess that jumps at the walls, though the flow has no part in that.
fn conduct<const D: usize>(system: &mut Nonlinear<D>, state: &mut [f64]) -> Result<bool, Failure> {
    let material = &system.discrete.problem.material;
    if !material.zones().any(|zone| material.law(zone, Law::Conductivity).has_inputs()) {
        return Ok(false);
    }
    let own = *system.discrete.coefficients();
    system.discrete.operator.coefficients = Coefficients { buoyancy: 0.0, convection: 0.0, ..own };
    let result = system.solve(state, None);
    system.discrete.operator.coefficients = own;
    system.drop_preconditioner();
    match result {
        Err(Failure::Diverged(_) | Failure::LinearSolve | Failure::Stalled) => Ok(false),
        result => result.map(|()| true),
    }
}

/// `false` where another route may succeed, which leaves `state` as it was.
fn by_newton<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
) -> Result<bool, Failure> {
    let guess = state.to_vec();
    let result = system.solve_directly(state);
    let discrete = &system.discrete;
    match result {
        Err(NewtonError::Diverged | NewtonError::LinearSolve)
            if discrete.coefficients().convection != 0.0 => {}
        // A wild iterate can make a law so steep that the steps are tiny.
        Err(NewtonError::Stalled) if discrete.operator.medium.is_some() => {}
        // A pattern that can shift makes the Jacobian singular.
        Err(NewtonError::Stalled)
            if !discrete.boundary.seams.is_empty() && discrete.spaces().has_temperature() => {}
        result => return result.map(|()| true).map_err(|error| Failure::of_newton(error, None)),
    }
    state.copy_from_slice(&guess);
    Ok(false)
}
