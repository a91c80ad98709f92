//! Backtracking line searches for Newton's method.

use natconv_support::vector::{combine, norm};

use crate::discrete::Discretisation;

/// Armijo's rule asks for this fraction of the decrease that the linearisation predicts.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The search takes at least this fraction of a step.
const SHORTEST: f64 = 1e-3;
/// A step of a smaller relative size is taken whole, since round-off may hide any decrease after
/// it.
const NEGLIGIBLE_STEP: f64 = 1e-4;

/// Halves the step to `state − step` until its residual is finite and `is_acceptable`, given the
/// fraction that is left. Returns that fraction, which may be the first at or below the `shortest`.
pub(super) fn backtrack<const D: usize>(
    discrete: &Discretisation<D>,
    [state, step]: [&[f64]; 2],
    shortest: f64,
    is_acceptable: impl Fn(f64, &[f64]) -> bool,
) -> f64 {
    let mut trial = vec![0.0; state.len()];
    let mut residual = trial.clone();
    let mut fraction = 1.0;
    while fraction > shortest {
        combine(&mut trial, 0.0, &[1.0, -fraction], &[state, step]);
        discrete.residual(&trial, &mut residual);
        if residual.iter().all(|row| row.is_finite()) && is_acceptable(fraction, &residual) {
            break;
        }
        fraction /= 2.0;
    }
    fraction
}

/// The fraction of a step, of this `relative` size, that lowers the residual's norm enough. It is
/// `None` if the whole step does.
pub(super) fn armijo<const D: usize>(
    discrete: &Discretisation<D>,
    [state, step]: [&[f64]; 2],
    relative: f64,
) -> Option<f64> {
    if relative <= NEGLIGIBLE_STEP {
        return None;
    }
    let mut residual = vec![0.0; state.len()];
    discrete.residual(state, &mut residual);
    let before = norm(&residual);
    let decreases = |fraction: f64, after: &[f64]| {
        norm(after) <= (1.0 - SUFFICIENT_DECREASE * fraction) * before
    };
    Some(backtrack(discrete, [state, step], SHORTEST, decreases)).filter(|&fraction| fraction < 1.0)
}
