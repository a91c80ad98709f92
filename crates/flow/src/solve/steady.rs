//! Steady solves, each started from the solution on a mesh half as fine.

use natconv_mesh::Domain;
use natconv_solvers::NewtonError;

use super::cost::{Phase, Stopwatch};
use super::failure::Failure;
use super::nonlinear::{Nonlinear, Route, Solved};
use super::pseudo_time::settle;
use super::request::{Accuracy, Progress, Request};
use super::tolerance::{PHYSICAL_TOLERANCE, Tolerance};
use crate::discrete::{Discretisation, Floating, Loads, check_drift};
use crate::model::Equations;

/// No mesh is coarsened below this many bricks along its longest axis, in 2D and in 3D.
const COARSEST_BRICKS: [f64; 2] = [10.0, 5.0];
/// The first guess lies about one discretisation error from the solution, and up to ten. This
/// share of that distance therefore moves no measured error by 0.001 %.
const SHARE_OF_ERROR: f64 = 5e-7;
/// The same for a solution that only serves as a first guess.
const SHARE_FOR_GUESS: f64 = 1e-2;
/// The relative error of such a solution, which is below the discretisation error of any coarse mesh.
const GUESS_TOLERANCE: f64 = 1e-4;
/// The change, as a share of the load, below which a richer rule is not needed.
const LOAD_TOLERANCE: f64 = 1e-12;
/// A flow that does not settle on a mesh with fewer unknowns may only be unresolved, and is
/// followed again on the next.
const CHEAP_TO_FOLLOW: usize = 4000;

pub(crate) fn solve<'a, const D: usize>(
    request: &Request<'a>,
    stopwatch: &'a Stopwatch,
) -> Result<Solved<'a, D>, Failure> {
    let domains = nested_domains(request);
    let unknowns = |domain: &Domain| request.scheme.elements.unknowns(domain);
    let total: f64 = domains.iter().map(unknowns).sum();
    let mut coarser = None;
    let mut done = 0.0;
    for (index, domain) in domains.iter().enumerate() {
        (request.progress)(Progress {
            stage: "mesh",
            number: index + 1,
            count: domains.len(),
            fraction: done / total,
        });
        done += unknowns(domain);
        // A coarse mesh may have no solution where the fine one has, so its failure is not final.
        if index + 1 < domains.len() {
            coarser = match solve_on::<D>(request, domain, stopwatch, coarser, false) {
                Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
                result => result.ok(),
            };
        }
    }
    let had_guess = coarser.is_some();
    match solve_on(request, request.domain, stopwatch, coarser, true) {
        Err(Failure::Diverged(_) | Failure::LinearSolve) if had_guess => {
            solve_on(request, request.domain, stopwatch, None, true)
        }
        result => result,
    }
}

/// From the coarsest to the request's own. An exact flow is a better guess than any coarser mesh.
fn nested_domains(request: &Request) -> Vec<Domain> {
    let Request { problem, domain, .. } = *request;
    let is_nested = problem.equations == Equations::Boussinesq
        && (problem.exact.is_none() || problem.initial.is_some());
    let fewest = COARSEST_BRICKS[domain.dimension() - 2];
    let is_fine =
        |domain: &Domain| is_nested && domain.bricks().iter().any(|&count| count >= 2.0 * fewest);
    let mut domains = vec![domain.clone()];
    while let Some(coarser) = domains[0].coarsened().filter(|_| is_fine(&domains[0])) {
        domains.insert(0, coarser);
    }
    domains
}

fn solve_on<'a, const D: usize>(
    request: &Request<'a>,
    domain: &Domain,
    stopwatch: &'a Stopwatch,
    coarser: Option<Solved<D>>,
    is_final: bool,
) -> Result<Solved<'a, D>, Failure> {
    let mut system = Nonlinear::new(request, domain, stopwatch)?;
    let discrete = &mut system.discrete;
    let is_guess_close =
        coarser.is_some() || (request.problem.exact.is_some() && request.problem.initial.is_none());
    let inherited = coarser.as_ref().map_or(Route::Newton, |coarser| coarser.route);
    let mut state = first_guess(discrete, coarser)?;
    discrete.boundary.impose(&mut state, 0.0)?;
    if !is_guess_close {
        discrete.boundary.warm_up(request.problem, discrete.spaces(), &mut state);
    }
    let guess = (is_final
        && is_guess_close
        && request.accuracy == Accuracy::Errors
        && discrete.operator.medium.is_some())
    .then(|| state.clone());
    let mut loads = Loads::new(request.problem, discrete.spaces(), request.reference);
    stopwatch.during(Phase::Assembly, || {
        loads
            .calibrate(discrete, 0.0, |magnitudes| magnitudes.map(|load| LOAD_TOLERANCE * load))?;
        loads.assemble(discrete, 0.0, &[])
    })?;
    let near_guess = |relative: f64, share: f64| Tolerance {
        relative,
        of_distance: is_guess_close.then(|| (share, state.clone())),
        absolute: None,
    };
    system.tolerance = match request.accuracy {
        _ if !is_final => near_guess(GUESS_TOLERANCE, SHARE_FOR_GUESS),
        Accuracy::Physical => Tolerance { relative: PHYSICAL_TOLERANCE, ..Tolerance::default() },
        Accuracy::Errors if is_guess_close => near_guess(PHYSICAL_TOLERANCE, SHARE_OF_ERROR),
        Accuracy::Errors | Accuracy::RoundOff => Tolerance::default(),
    };
    let may_continue = is_final || state.len() > CHEAP_TO_FOLLOW;
    let mut route = Route::Newton;
    loop {
        let result = reach(&mut system, &mut state, may_continue);
        route = route.max(system.judge(result, &state)?);
        let errors = guess.as_ref().map(|guess| {
            let distance: Vec<f64> =
                guess.iter().zip(&state).map(|(guess, value)| value - guess).collect();
            system.discrete.spaces().magnitudes(&distance)
        });
        if !is_final || !system.enrich(&state, errors, |_| {}) {
            break;
        }
    }
    if is_final && request.problem.equations == Equations::Boussinesq {
        check_drift(&system.discrete, &state)?;
    }
    Ok(system.finish(state, route.max(inherited)))
}

/// Solves by the first route that succeeds. Continuation comes last, since it may end on a flow that
/// nature would not pick.
fn reach<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    may_continue: bool,
) -> Result<Route, Failure> {
    let guess = state.to_vec();
    let is_linear = system.discrete.coefficients().convection == 0.0;
    let has_laws = system.discrete.operator.medium.is_some();
    let is_solved = |result: Result<(), NewtonError<Failure>>| match result {
        Err(NewtonError::Diverged | NewtonError::LinearSolve) if !is_linear => Ok(false),
        // A wild iterate can make a law so steep that the steps are tiny.
        Err(NewtonError::Stalled) if has_laws => Ok(false),
        result => result.map(|()| true).map_err(|error| Failure::of_newton(error, None)),
    };
    if is_solved(system.solve_directly(state))? {
        return Ok(Route::Newton);
    }
    state.copy_from_slice(&guess);
    if settle(system, state)? && is_solved(system.solve_directly(state))? {
        return Ok(Route::PseudoTime);
    }
    if !may_continue {
        return Err(Failure::Diverged(None));
    }
    state.copy_from_slice(&guess);
    system.solve(state, None).map(|()| Route::Continuation)
}

/// A field that floats keeps the mean of the starting state, on every mesh.
fn first_guess<const D: usize>(
    discrete: &Discretisation<D>,
    coarser: Option<Solved<D>>,
) -> Result<Vec<f64>, Failure> {
    let Some(coarser) = coarser else { return Ok(discrete.starting_state()?) };
    let mut state = discrete.spaces().transfer(coarser.discrete.spaces(), &coarser.state);
    if discrete.boundary.floating.iter().all(|&field| field == Floating::Pressure) {
        discrete.level_pressure(&mut state);
    } else {
        let constraints = discrete.constraints();
        constraints.set_means(&mut state, &constraints.means(&discrete.starting_state()?));
    }
    Ok(state)
}
