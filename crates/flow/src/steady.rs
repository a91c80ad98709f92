//! Steady solves, each started from the solution on a mesh half as fine.

use natconv_mesh::Domain;
use natconv_solvers::{Newton, NewtonError};

use crate::cost::Stopwatch;
use crate::forcing::Forcing;
use crate::pseudo_time::settle;
use crate::solve::{Route, Solved};
use crate::system::{System, Tolerance};
use crate::{Accuracy, Equations, Failure, Phase, Progress, Request};

/// No mesh is coarsened below this many bricks along its longest axis, in 2D and in 3D.
const COARSEST_BRICKS: [f64; 2] = [10.0, 5.0];
/// The first guess lies about one discretisation error from the solution, and up to ten. This
/// share of that distance therefore moves no measured error by 0.001 %.
const SHARE_OF_ERROR: f64 = 5e-7;
/// The same for a solution that only serves as a first guess.
const SHARE_FOR_GUESS: f64 = 1e-2;
/// The relative error that leaves Nusselt numbers within 0.001 %.
pub(crate) const PHYSICAL_TOLERANCE: f64 = 1e-7;
/// The change, as a share of the load, below which a richer rule is not needed.
const LOAD_TOLERANCE: f64 = 1e-12;
/// A flow that does not settle on a mesh with fewer unknowns may only be unresolved, and is
/// followed again on the next.
const CHEAP_TO_FOLLOW: f64 = 4e3;

pub(crate) fn solve<'a, const D: usize>(
    request: &'a Request,
    stopwatch: &'a Stopwatch,
) -> Result<Solved<'a, D>, Failure> {
    let Request { problem, domain, .. } = request;
    let mut domains = vec![(*domain).clone()];
    let is_nested = problem.equations == Equations::Boussinesq
        && (problem.exact.is_none() || problem.initial.is_some());
    let is_fine = |domain: &Domain| {
        is_nested && domain.bricks().iter().any(|&count| count >= 2.0 * COARSEST_BRICKS[D - 2])
    };
    while let Some(coarser) = domains[0].coarsened().filter(|_| is_fine(&domains[0])) {
        domains.insert(0, coarser);
    }
    let total = domains.iter().map(|domain| request.scheme.elements.unknowns(domain)).sum::<f64>();
    let (mut coarser, mut done) = (None, 0.0);
    for (index, coarse) in domains.iter().enumerate() {
        (request.progress)(Progress {
            stage: "mesh",
            number: index + 1,
            count: domains.len(),
            fraction: done / total,
        });
        done += request.scheme.elements.unknowns(coarse);
        // A coarse mesh may have no solution where the fine one has, so its failure is not final.
        if index + 1 < domains.len() {
            coarser = match solve_on::<D>(request, coarse, stopwatch, coarser, false) {
                Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
                result => result.ok(),
            };
        }
    }
    let had_guess = coarser.is_some();
    match solve_on(request, domain, stopwatch, coarser, true) {
        Err(Failure::Diverged(_) | Failure::LinearSolve) if had_guess => {
            solve_on(request, domain, stopwatch, None, true)
        }
        result => result,
    }
}

fn solve_on<'a, const D: usize>(
    request: &'a Request,
    domain: &Domain,
    stopwatch: &'a Stopwatch,
    coarser: Option<Solved<D>>,
    is_final: bool,
) -> Result<Solved<'a, D>, Failure> {
    let mut system = System::new(request, domain, stopwatch);
    let is_guess_close =
        coarser.is_some() || (request.problem.exact.is_some() && request.problem.initial.is_none());
    let inherited = coarser.as_ref().map_or(Route::Newton, |coarser| coarser.route);
    let mut state = first_guess(&system, coarser)?;
    system.boundary.impose(&mut state, 0.0)?;

    let mut forcing = Forcing::new(request.problem, &system.spaces);
    stopwatch.during(Phase::Assembly, || {
        forcing
            .calibrate(&system, 0.0, |magnitudes| magnitudes.map(|load| LOAD_TOLERANCE * load))?;
        forcing.assemble(&mut system, 0.0, &[])
    })?;

    let near_guess = |share: f64| is_guess_close.then(|| (share, state.clone()));
    system.tolerance = match request.accuracy {
        _ if !is_final => {
            Tolerance { relative: 1e-4, of_distance: near_guess(SHARE_FOR_GUESS), absolute: None }
        }
        Accuracy::Physical => Tolerance { relative: PHYSICAL_TOLERANCE, ..Tolerance::default() },
        Accuracy::Errors if is_guess_close => Tolerance {
            relative: PHYSICAL_TOLERANCE,
            of_distance: near_guess(SHARE_OF_ERROR),
            absolute: None,
        },
        Accuracy::Errors | Accuracy::RoundOff => Tolerance::default(),
    };
    let mut newton = Newton::default();
    let may_continue = is_final || state.len() as f64 > CHEAP_TO_FOLLOW;
    let route = reach(&mut system, &mut newton, &mut state, may_continue)?.max(inherited);
    system.finish();
    Ok(Solved {
        route,
        system,
        state,
        counts: newton.counts,
        time: 0.0,
        accumulated_errors: None,
        history: vec![],
    })
}

/// Solves by the first route that succeeds. Continuation comes last, since it may end on a flow that
/// nature would not pick.
fn reach<const D: usize>(
    system: &mut System<D>,
    newton: &mut Newton,
    state: &mut [f64],
    may_continue: bool,
) -> Result<Route, Failure> {
    let guess = state.to_vec();
    let is_linear = system.form.convection == 0.0;
    let is_solved = |result: Result<(), NewtonError<Failure>>| match result {
        Err(NewtonError::Diverged | NewtonError::LinearSolve) if !is_linear => Ok(false),
        result => result.map(|()| true).map_err(|error| Failure::of_newton(error, None)),
    };
    if is_solved(system.solve_directly(newton, state))? {
        return Ok(Route::Newton);
    }
    state.copy_from_slice(&guess);
    if settle(system, newton, state)? && is_solved(system.solve_directly(newton, state))? {
        return Ok(Route::PseudoTime);
    }
    if !may_continue {
        return Err(Failure::Diverged(None));
    }
    state.copy_from_slice(&guess);
    system.solve(newton, state, None).map(|()| Route::Continuation)
}

fn first_guess<const D: usize>(
    system: &System<D>,
    coarser: Option<Solved<D>>,
) -> Result<Vec<f64>, Failure> {
    let Some(coarser) = coarser else { return Ok(system.starting_state()?) };
    let mut state = system.spaces.transfer(&coarser.system.spaces, &coarser.state);
    system.means[0].set(&mut state, 0.0);
    if let Some(temperature) = system.means.get(1) {
        temperature.set(&mut state, temperature.of(&system.starting_state()?));
    }
    Ok(state)
}
