//! Nested iteration: steady solves, each started from the solution on a coarser level.

use std::sync::Arc;

use super::compatibility::{check_drift, check_scalar_inputs};
use super::cost::{Phase, Stopwatch};
use super::failure::Failure;
use super::method::{Method, Purpose};
use super::nonlinear::{Nonlinear, Route, Solved};
use super::request::Level;
use super::routes::{Routes, reach};

use super::request::{Accuracy, Progress, Request};
use super::tolerance::{Tolerance, physical_tolerance};
use crate::discrete::{Discretisation, Loads, Solution, Spaces};
use crate::model::{Equations, Functional};

/// The first guess lies about one discretisation error from the solution, and up to ten. This
/// fraction of that distance therefore moves no measured error by 0.001 %.
const FRACTION_OF_ERROR: f64 = 5e-7;
/// A solution that only serves as a first guess may keep this fraction of that distance.
const FRACTION_FOR_GUESS: f64 = 1e-2;
/// The relative error of such a solution, which is below the discretisation error of any coarse
/// mesh, and of a level of half the degree.
const GUESS_TOLERANCE: [f64; 2] = [1e-4, 3e-3];
/// No rule of higher degree is needed once it changes the load by less than this fraction.
pub(super) const LOAD_TOLERANCE: f64 = 1e-12;
/// A flow that finds no steady state on a mesh with fewer unknowns may only be unresolved, and is
/// followed again on the next.
const CHEAP_TO_FOLLOW: usize = 4000;

/// A mesh resolves a flow well up to this cell Péclet number.
const RESOLVED_PECLET: f64 = 0.75;

/// A flow that has found no steady state on this many larger meshes is taken to have none. One is
/// enough where a march follows, since that would show it to settle.
const COSTLY_TRIES: usize = 2;

/// The enthalpy's error falls quadratically from solve to solve, once it is small.
const MOST_CORRECTIONS: usize = 40;

/// What a solve on one mesh starts from.
pub(super) enum Guess<'a, const D: usize> {
    /// The initial or the exact flow, or rest.
    Start,
    /// The same, to be followed first under a uniform viscosity.
    UniformViscosity,
    /// The solution on a coarser mesh.
    Coarser(Box<Solved<'a, D>>),
    /// The solution of an earlier cycle of refinement.
    Earlier(&'a Solution),
    /// A state on some spaces that is to be followed, wherever it goes.
    Disturbed(Arc<Spaces<D>>, Vec<f64>),
}

/// Solves on each of `levels` in turn, which end with the request's own. `guess` is for the first.
pub(super) fn solve<'a, const D: usize>(
    request: &Request<'a>,
    levels: &[Level],
    mut guess: Guess<'a, D>,
    stopwatch: &'a Stopwatch,
) -> Result<Solved<'a, D>, Failure> {
    let total: f64 = levels.iter().map(Level::unknowns).sum();
    let mut tries = 0;
    let mut done = 0.0;
    for (index, level) in levels.iter().enumerate() {
        if index + 2 == levels.len() && is_spared(request, level, &guess) {
            continue;
        }
        (request.progress)(Progress::new("mesh", index + 1, levels.len(), done / total));
        done += level.unknowns();
        // A coarse mesh may have no solution where the fine one has, so its failure is not final.
        if index + 1 < levels.len() {
            let retry = match &guess {
                Guess::Disturbed(spaces, state) => Guess::Disturbed(spaces.clone(), state.clone()),
                Guess::UniformViscosity => Guess::UniformViscosity,
                _ => Guess::Start,
            };
            guess = match solve_on::<D>(request, level, stopwatch, guess, false) {
                Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
                Err(Failure::NoSteadyState) if level.unknowns() > CHEAP_TO_FOLLOW as f64 => {
                    tries += 1;
                    let may_retry = tries < COSTLY_TRIES && request.asked.averaging.is_none();
                    may_retry.then_some(retry).ok_or(Failure::NoSteadyState)?
                }
                result => result.map_or(retry, |solved| Guess::Coarser(solved.into())),
            };
        }
    }
    let had_guess = matches!(guess, Guess::Coarser(_));
    match solve_on(request, &request.level(), stopwatch, guess, true) {
        Err(Failure::Diverged(_) | Failure::LinearSolve) if had_guess => {
            solve_on(request, &request.level(), stopwatch, Guess::Start, true)
        }
        result => result,
    }
}

/// Whether the last mesh but one costs more than the iteration or two that it would save. That is
/// so under multigrid, where the `guess` resolves the flow and the tolerance does not follow the
/// guess.
fn is_spared<const D: usize>(request: &Request, level: &Level, guess: &Guess<D>) -> bool {
    let Guess::Coarser(coarser) = guess else { return false };
    let Solved { discrete, state, route, .. } = &**coarser;
    let scales = &discrete.scales;
    !request.scheme.elements.is_high_order()
        && request.accuracy == Accuracy::Physical
        && *route != Route::RelativeEquilibrium
        && !request.asked.wants_stable_state
        && discrete.operator.structure.is_polynomial
        && scales.contrast() <= 1.0
        && request.first_method(level, Purpose::Newton) == Method::Multigrid
        && scales.peclet(discrete.spaces().top_speed(state), scales.h)[1] <= RESOLVED_PECLET
}

fn solve_on<'a, const D: usize>(
    request: &Request<'a>,
    level: &Level,
    stopwatch: &'a Stopwatch,
    guess: Guess<D>,
    is_final: bool,
) -> Result<Solved<'a, D>, Failure> {
    let mut system = Nonlinear::new(request, level, stopwatch)?;
    let discrete = &mut system.discrete;

    let starts_uniform = matches!(guess, Guess::UniformViscosity);
    let (is_guess_close, inherited) = match &guess {
        Guess::Start => {
            (request.problem.exact.is_some() && request.problem.initial.is_none(), Route::Newton)
        }
        Guess::Coarser(coarser) => (true, coarser.route),
        Guess::Earlier(_) => (true, Route::Newton),
        Guess::UniformViscosity | Guess::Disturbed(..) => (false, Route::PseudoTime),
    };
    let is_nested = matches!(guess, Guess::Coarser(_) | Guess::Earlier(_));
    let mut state = first_guess(discrete, guess)?;
    let guess = (is_final
        && is_guess_close
        && request.accuracy == Accuracy::Errors
        && discrete.operator.medium.is_some())
    .then(|| state.clone());
    let mut loads = Loads::new(request.problem, discrete.spaces(), request.reference);
    stopwatch.during(Phase::Assembly, || {
        loads
            .calibrate(discrete, 0.0, &|magnitudes| magnitudes.map(|load| LOAD_TOLERANCE * load))?;
        loads.assemble(discrete, 0.0)
    })?;
    let near_guess = |relative: f64, fraction: f64| Tolerance {
        relative,
        of_distance: is_guess_close.then(|| (fraction, state.clone())),
        ..Tolerance::default()
    };
    let follows_coarser = is_nested
        && level.elements.is_high_order()
        && matches!(system.linear.method, Method::Diagonalisation | Method::Multigrid)
        && request.asked.stability.is_none();
    system.tolerance = match request.accuracy {
        _ if !is_final => near_guess(
            GUESS_TOLERANCE[usize::from(request.scheme.elements.is_high_order())],
            FRACTION_FOR_GUESS,
        ),
        Accuracy::Physical => Tolerance {
            relative: physical_tolerance(request.scheme),
            coarser: follows_coarser.then(|| state.clone()),
            ..Tolerance::default()
        },
        Accuracy::Errors if is_guess_close => {
            near_guess(physical_tolerance(request.scheme), FRACTION_OF_ERROR)
        }
        Accuracy::Errors | Accuracy::RoundOff => Tolerance::default(),
        Accuracy::Cycle(relative) => Tolerance { relative, ..Tolerance::default() },
    };
    if request.asked.critical().is_some() || request.asked.branching.is_some() {
        system.tolerance.allow_for_bifurcation();
    }
    let wants_stable_state = request.asked.wants_stable_state;
    let mut routes = Routes {
        is_nested,
        is_final,
        is_hard: is_nested && !is_final && inherited != Route::Newton,

        starts_uniform,
        is_travelling: inherited == Route::RelativeEquilibrium,
        tries_newton: is_guess_close || !wants_stable_state,
        wants_stable_state,
        may_continue: is_final || state.len() > CHEAP_TO_FOLLOW,
        may_average: request.asked.averaging.is_some(),
    };
    let mut route = Route::Newton;
    loop {
        route = route.max(converge(&mut system, &mut state, routes)?);
        routes = routes.after(route);
        let errors = guess.as_ref().map(|guess| {
            let distance: Vec<f64> =
                guess.iter().zip(&state).map(|(guess, value)| value - guess).collect();
            system.discrete.spaces().magnitudes(&distance)
        });
        if !is_final || !system.raise_quadrature_degree(&state, errors, |_| {}) {
            break;
        }
    }
    if level.elements.is_high_order() && request.accuracy == Accuracy::Physical
        || request.is_cycle()
    {
        system.discrete.iteration_error =
            Some(system.tolerance.relative_at(&system.discrete, &state));
    }
    if is_final && request.problem.equations == Equations::Boussinesq {
        check_drift(&mut system, &state)?;
        check_scalar_inputs(&system.discrete, &state)?;
    }
    let is_derivative = |own: &Functional| matches!(own, Functional::Derivative(..));
    let has_derivatives = is_final && request.asked.functionals.iter().any(is_derivative);
    Ok(system.finish(state, route.max(inherited), has_derivatives))
}

/// The first guess, with the Dirichlet values. A null vector keeps the mean of the starting state,
/// on every mesh.
fn first_guess<const D: usize>(
    discrete: &mut Discretisation<D>,
    guess: Guess<D>,
) -> Result<Vec<f64>, Failure> {
    let mut state = match guess {
        Guess::Start | Guess::UniformViscosity => discrete.first_guess()?,
        Guess::Coarser(coarser) => {
            discrete.spaces().transfer(coarser.discrete.spaces(), &coarser.state)
        }
        Guess::Disturbed(spaces, state) => discrete.spaces().transfer(&spaces, &state),
        Guess::Earlier(solution) => {
            let (spaces, state) = solution.parts();
            discrete.spaces().transfer(spaces, state)
        }
    };
    discrete.take_starting_means(&mut state)?;
    discrete.conditions.impose(&mut state, 0.0)?;
    Ok(state)
}

/// Solves until a temperature in the null space has kept its enthalpy, and the scales fit the
/// solution.
fn converge<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    mut routes: Routes,
) -> Result<Route, Failure> {
    let mut route = Route::Newton;
    for _ in 0..MOST_CORRECTIONS {
        let result = reach(system, state, routes);
        route = route.max(system.judge(result, state)?);
        routes = routes.after(route);
        system.discrete.raise_enthalpy_degree(state);
        let has_shifted = system.discrete.restore_enthalpy(state);
        if system.discrete.rescale(state) {
            system.drop_preconditioner();
        } else if !has_shifted {
            return Ok(route);
        }
    }
    Err(Failure::Diverged(None))
}
