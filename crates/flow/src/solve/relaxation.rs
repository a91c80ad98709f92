//! Reaching a strongly convective steady flow, whose transient is long and violent, and on a coarse
//! mesh may never end.
//!
//! The flow is found under much more diffusion, which is then lowered in stages, as when a wall is
//! heated slowly. Each stage takes long linearised steps in pseudo-time with Anderson acceleration,
//! which reach further than Newton's method.

use natconv_solvers::NewtonError;

use super::nonlinear::Nonlinear;
use super::pseudo_transient::{MOST_STEPS, continue_in_pseudo_time};
use super::rates::fastest_time;
use super::tolerance::Tolerance;
use super::{Failure, Method};
use crate::discrete::{Discretisation, NullVector};

/// A flow is strongly convective if it is this many times as fast as diffusion, as air is from
/// about Ra = 3·10⁶ on. The first stage has the second ratio.
const STRONG: f64 = 200.0;
const MILD: f64 = 30.0;
/// A stage lowers the diffusion by at most the first factor. It is given up below the second.
const STRIDES: [f64; 2] = [1.8, 1.25];
/// The steps' inverse length is this fraction of the flow's fastest rate, which damps internal
/// waves.
const SHIFT: f64 = 0.03;
/// A stage builds at most this many preconditioners, and gives each so many iterations to halve the
/// steps.
const REFRESHES: usize = 3;
const PATIENCE: usize = 8;
/// The relative error that a stage may leave.
const TOLERANCE: f64 = 1e-2;

/// How many times as fast as diffusion the flow is.
fn strength<const D: usize>(discrete: &Discretisation<D>, state: &[f64]) -> f64 {
    (fastest_time(discrete, state) * discrete.scales.diffusion_rate()).recip()
}

/// Whether the flow is strongly convective, with no law or null space that needs more care.
pub(super) fn needs_relaxation<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
) -> bool {
    !discrete.operator.has_laws()
        && discrete.coefficients().convection != 0.0
        && discrete.conditions.null_space.iter().all(|&own| own == NullVector::Pressure)
        && strength(discrete, state) > STRONG
}

/// Moves `state` to near a steady one. If that fails, it returns `false` and leaves `state` as it
/// was.
pub(super) fn relax<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
) -> Result<bool, Failure> {
    let (guess, scales) = (state.to_vec(), system.discrete.scales);
    // Only the preconditioner reads this, so the equations stay the steady ones.
    system.discrete.scales.coefficients.leading_coefficient =
        SHIFT / fastest_time(&system.discrete, state);
    let rough = Tolerance { relative: TOLERANCE, ..Tolerance::default() };
    let tolerance = std::mem::replace(&mut system.tolerance, rough);
    let result = if system.linear.method() == Method::Diagonalisation {
        Some(system.solve_directly(state))
    } else {
        let mut attempts = (0..REFRESHES).map(|_| system.solve_by_fixed_point(state, PATIENCE));
        attempts.find(|own| matches!(own, Ok(()) | Err(NewtonError::System(_))))
    };
    (system.tolerance, system.discrete.scales) = (tolerance, scales);
    system.drop_preconditioner();
    match result {
        Some(Ok(())) => return Ok(true),
        Some(Err(NewtonError::System(failure @ Failure::Outgrown(_)))) => return Err(failure),
        _ => state.copy_from_slice(&guess),
    }
    Ok(false)
}

/// Follows the flow from a mild one as the diffusion falls. Returns the problem's own diffusion
/// over the least that was reached, which is zero if not even the mild flow was.
pub(super) fn lower_diffusion<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
) -> Result<f64, Failure> {
    let (own, scales) = (*system.discrete.coefficients(), system.discrete.scales);
    let set = |system: &mut Nonlinear<D>, fraction: f64| {
        let Discretisation { operator, scales, .. } = &mut system.discrete;
        for k in [&mut operator.coefficients, &mut scales.coefficients] {
            (k.viscosity, k.diffusivity) = (own.viscosity / fraction, own.diffusivity / fraction);
        }
        system.drop_preconditioner();
    };
    let mut follow = || {
        let mut reached = (MILD / strength(&system.discrete, state)).min(1.0);
        set(system, reached);
        if !relax(system, state)? && !continue_in_pseudo_time(system, state, MOST_STEPS / 4)? {
            return Ok(0.0);
        }
        let mut stride = STRIDES[0];
        while reached < 1.0 && stride > STRIDES[1] {
            let next = (reached * stride).min(1.0);
            set(system, next);

            if relax(system, state)? { reached = next } else { stride = (next / reached).sqrt() }
        }
        Ok(reached)
    };
    let reached = follow();
    set(system, 1.0);
    system.discrete.scales = scales;
    reached
}
