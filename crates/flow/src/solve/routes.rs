//! The globalisation strategy of a steady solve: Newton's method, then relaxation of a strongly
//! convective flow, then pseudo-transient and then parameter continuation.

use natconv_solvers::NewtonError;

use super::failure::Failure;
use super::nonlinear::{Nonlinear, Route};
use super::pseudo_transient::{MOST_STEPS, continue_in_pseudo_time};
use super::relative_equilibrium::find_relative_equilibrium;
use super::relaxation::{lower_diffusion, needs_relaxation, relax};

use crate::model::{Coefficients, Law};

/// A travelling pattern never becomes steady, so between periodic boundaries the steps come in this
/// many rounds.
const TRAVELLING_ROUNDS: usize = 5;

/// Where a mean over time may take its place, a steady state is sought for only this many steps, each
/// of at most the second number of iterations. A flow that settles later is found to do so in the
/// march.
const BEFORE_AVERAGING: [usize; 2] = [80, 8];

/// The logarithm of the viscosity is brought to its own in this many equal stages.
const CONTRAST_STAGES: usize = 12;

/// The routes that are open besides pseudo-time.
#[derive(Clone, Copy)]
pub(super) struct Routes {
    /// Whether the guess is a travelling pattern.
    pub is_travelling: bool,
    pub tries_newton: bool,
    /// Whether the guess is a coarser level's solution, and whether Newton's method did not reach
    /// that.
    pub is_nested: bool,
    pub is_hard: bool,
    /// Whether the level is the run's own, and not one that only gives a guess.
    pub is_final: bool,

    pub wants_stable_state: bool,
    pub may_continue: bool,
    pub may_average: bool,
    /// Whether only continuation from a uniform viscosity is left to try.
    pub starts_uniform: bool,
}

impl Routes {
    /// The routes for solving again, from the state that a `route` has reached.
    pub fn after(self, route: Route) -> Self {
        Self {
            is_travelling: route == Route::RelativeEquilibrium,
            tries_newton: true,
            is_hard: false,
            starts_uniform: false,
            ..self
        }
    }
}

/// Solves by the first route that succeeds. Continuation comes last, since it may end on a flow
/// that nature would not pick.
pub(super) fn reach<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    Routes {
        is_travelling,
        tries_newton,
        is_nested,
        is_hard,
        is_final,
        wants_stable_state,
        may_continue,
        may_average,
        starts_uniform,
    }: Routes,
) -> Result<Route, Failure> {
    let guess = state.to_vec();
    let may_travel = wants_stable_state && !system.discrete.conditions.periodic_pairs.is_empty();
    let may_relax =
        !wants_stable_state && !starts_uniform && needs_relaxation(&system.discrete, state);
    if is_hard && may_relax && relax(system, state)? {
        return Ok(Route::PseudoTime);
    } else if starts_uniform {
        return from_uniform_viscosity(system, state)?
            .then_some(Route::Continuation)
            .ok_or(Failure::NoSteadyState);
    } else if is_travelling && find_relative_equilibrium(system, state)? {
        return Ok(Route::RelativeEquilibrium);
    } else if tries_newton && by_newton(system, state)? {
        return Ok(Route::Newton);
    } else if tries_newton
        && may_travel
        && !is_travelling
        && find_relative_equilibrium(system, state)?
    {
        return Ok(Route::RelativeEquilibrium);
    }
    if may_relax {
        let is_near = is_nested && !is_hard && relax(system, state)?;
        let fraction = if is_near { 1.0 } else { lower_diffusion(system, state)? };
        // A level that cannot resolve the whole flow still gives a good guess at the next.
        if !is_final && fraction > 0.0 || fraction == 1.0 && by_newton(system, state)? {
            return Ok(Route::PseudoTime);
        }
        state.copy_from_slice(&guess);
    }
    if may_average && !may_travel && is_mild(system) {
        let [steps, iterations] = BEFORE_AVERAGING;
        let is_near =
            system.within(Some(iterations), |system| continue_in_pseudo_time(system, state, steps));
        if is_near? && by_newton(system, state)? {
            return Ok(Route::PseudoTime);
        } else if *state != *guess {
            // The flow has been followed within its laws, whatever a wild iterate made of them.
            system.law_error = None;
            return Err(Failure::NoSteadyState);
        }
    }
    let rounds = if may_travel { TRAVELLING_ROUNDS } else { 1 };
    for _ in 0..rounds {
        if continue_in_pseudo_time(system, state, MOST_STEPS / rounds)? && by_newton(system, state)?
        {
            return Ok(Route::PseudoTime);
        } else if may_travel && find_relative_equilibrium(system, state)? {
            return Ok(Route::RelativeEquilibrium);
        }
    }
    state.copy_from_slice(&guess);
    if conduct(system, state)?
        && continue_in_pseudo_time(system, state, MOST_STEPS)?
        && by_newton(system, state)?
    {
        return Ok(Route::PseudoTime);
    } else if wants_stable_state && may_continue && from_uniform_viscosity(system, state)? {
        return Ok(Route::Continuation);
    } else if wants_stable_state {
        return Err(Failure::NoSteadyState);
    } else if !may_continue {
        return Err(Failure::Diverged(None));
    }
    state.copy_from_slice(&guess);
    system.solve(state, None).map(|()| Route::Continuation)
}

/// Whether no law is so steep that the way to a steady state may be long.
fn is_mild<const D: usize>(Nonlinear { discrete, .. }: &Nonlinear<D>) -> bool {
    !discrete.has_viscosity_contrast() && !discrete.problem.material.has_front()
}

/// Follows the study's start under a uniform viscosity, and then raises the viscosity's contrast in
/// stages. Under the whole contrast a hot layer sheds plumes at once, and may never settle into the
/// pattern of its start, though that is steady and stable.
fn from_uniform_viscosity<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
) -> Result<bool, Failure> {
    let material = &system.discrete.problem.material;
    if !system.discrete.has_viscosity_contrast() {
        return Ok(false);
    }
    state.copy_from_slice(&system.discrete.first_guess()?);
    system.discrete.take_starting_means(state)?;
    system.discrete.conditions.impose(state, 0.0)?;
    let own = system.discrete.operator.medium.clone();
    let mut take_stage = |stage: usize| -> Result<bool, Failure> {
        let power = stage as f64 / CONTRAST_STAGES as f64;
        system.discrete.operator.replace_laws(material, |zone, law| match law {
            Law::Viscosity => material.law(zone, law).powf(power),
            _ => material.law(zone, law),
        });

        system.drop_preconditioner();
        Ok(stage > 0 && by_newton(system, state)?
            || continue_in_pseudo_time(system, state, MOST_STEPS / 4)? && by_newton(system, state)?)
    };
    let outcome =
        (0..=CONTRAST_STAGES).map(&mut take_stage).find(|outcome| !matches!(outcome, Ok(true)));
    system.discrete.operator.medium = own;
    outcome.unwrap_or(Ok(true))
}

/// Moves `state` to that of pure conduction, if the conductivity depends on θ. A steep one can
/// defeat every time step from a guess that jumps at the boundaries, though the flow has no part in
/// that.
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

/// Tries Newton's method. It returns `false` where another route may succeed, which leaves `state`
/// as it was.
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
        Err(NewtonError::Stalled) if discrete.operator.has_laws() => {}
        // A pattern that can shift makes the Jacobian singular.
        Err(NewtonError::Stalled)
            if !discrete.conditions.periodic_pairs.is_empty()
                && discrete.spaces().has_temperature() => {}
        result => return result.map(|()| true).map_err(|error| Failure::of_newton(error, None)),
    }
    state.copy_from_slice(&guess);
    Ok(false)
}
