//! Following a flow in pseudo-time until it settles, where Newton's method cannot reach it at once.
//!
//! The steps are backward Euler's. Their length follows how fast the change itself changes, so a
//! mode that grows is followed, and the steps lengthen without bound once all modes decay.

use natconv_solvers::vector::combine;
use natconv_solvers::{Newton, NewtonError, System as _};

use crate::Failure;
use crate::forcing::add_inertial_load;
use crate::system::{System, Tolerance};

/// A flow that has not settled in this many steps is taken not to.
const MOST_STEPS: usize = 400;
/// So is one whose step fails this often in a row, each time a quarter as long.
const MOST_REJECTIONS: usize = 5;
/// The first step, over the fastest time scale.
const FIRST_STEP: f64 = 0.25;
/// A step is doubled below the first |σ|·δt of the leading mode, and halved above the second. From
/// σ·δt = 2 on, backward Euler would damp a mode that grows.
const TURNS: [f64; 2] = [0.35, 0.9];
/// A flow that slows, and changes by less than this in a step, need not be followed closely.
const QUIET: f64 = 0.02;
/// Newton's method takes over within this relative distance.
const SETTLED: f64 = 1e-3;
/// The share of a step's change that its iterations may leave.
const STEP_TOLERANCE: f64 = 0.02;

/// One step that was taken.
struct Stride {
    length: f64,
    difference: Vec<f64>,
    /// The relative size of the difference.
    change: f64,
}

/// Moves `state` to near the steady flow that it evolves into, and returns whether there is one.
pub(crate) fn settle<const D: usize>(
    system: &mut System<D>,
    newton: &mut Newton,
    state: &mut [f64],
) -> Result<bool, Failure> {
    let load = system.load.clone();
    let tolerance = std::mem::take(&mut system.tolerance);
    let has_settled = follow(system, newton, state, &load);
    system.set_inertia(0.0, newton);
    system.load = load;
    system.tolerance = tolerance;
    has_settled
}

fn follow<const D: usize>(
    system: &mut System<D>,
    newton: &mut Newton,
    state: &mut [f64],
    steady_load: &[f64],
) -> Result<bool, Failure> {
    let mut length = FIRST_STEP * fastest_time(system, state);
    let mut last: Option<Stride> = None;
    let mut rejections = 0;
    for _ in 0..MOST_STEPS {
        let Some(stride) = step(system, newton, state, steady_load, length)? else {
            rejections += 1;
            if rejections > MOST_REJECTIONS {
                break;
            }
            length /= 4.0;
            continue;
        };
        rejections = 0;
        if let Some(mut last) = last {
            // A longer step with a smaller change has passed the slowest mode's time.
            if stride.change <= SETTLED.min(last.change) && stride.length > last.length {
                return Ok(true);
            }
            let ratio = stride.length / last.length;
            combine(&mut last.difference, -ratio, &[1.0], &[&stride.difference]);
            let turn = system.size(state, &last.difference).relative / stride.change;
            let is_quiet = stride.change <= QUIET.min(ratio * last.change);
            if is_quiet || turn < TURNS[0] {
                length *= 2.0;
            } else if turn > TURNS[1] {
                length /= 2.0;
            }
        }
        last = Some(stride);
    }
    Ok(false)
}

/// `None` if the step fails, which leaves `state` as it was.
fn step<const D: usize>(
    system: &mut System<D>,
    newton: &mut Newton,
    state: &mut [f64],
    steady_load: &[f64],
    length: f64,
) -> Result<Option<Stride>, Failure> {
    let mut before = state.to_vec();
    system.set_inertia(length.recip(), newton);
    system.load.copy_from_slice(steady_load);
    add_inertial_load(&system.spaces, length.recip(), &before, &mut system.load);
    system.tolerance = Tolerance {
        relative: STEP_TOLERANCE,
        absolute: None,
        of_distance: Some((STEP_TOLERANCE, before.clone())),
    };
    match system.solve_directly(newton, state) {
        Ok(()) => {
            combine(&mut before, -1.0, &[1.0], &[&*state]);
            let change = system.size(state, &before).relative;
            Ok(Some(Stride { length, difference: before, change }))
        }
        Err(NewtonError::System(failure)) => Err(failure),
        Err(_) => {
            state.copy_from_slice(&before);
            Ok(None)
        }
    }
}

/// The shortest time in which the flow, buoyancy, the force or diffusion could cross the domain.
fn fastest_time<const D: usize>(system: &System<D>, state: &[f64]) -> f64 {
    let System { form, scales, spaces, .. } = system;
    let [velocity, _, temperature] = spaces.kinds().map(|range| &state[range]);
    let speed = velocity.iter().fold(0.0, |most, u| u.abs().max(most));
    let [coldest, warmest] =
        [f64::min, f64::max].map(|pick| temperature.iter().copied().fold(temperature[0], pick));
    let force: f64 = system.load[spaces.kinds()[0].clone()].iter().map(|entry| entry.abs()).sum();
    let acceleration = form.buoyancy.abs() * (warmest - coldest) + force / system.domain.volume();
    let diffusion = form.viscosity.max(form.diffusivity) / scales.length;
    scales.length / speed.max((acceleration * scales.length).sqrt()).max(diffusion)
}
