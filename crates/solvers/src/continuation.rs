//! Natural parameter continuation, which reaches a hard system through a series of easier ones.

use crate::NewtonError;

const MOST_STAGES: usize = 60;
const LARGEST_RATIO: f64 = 8.0;
const SMALLEST_RATIO: f64 = 1.02;

/// Solves the system of strength 1 by `solve(strength, x)`, where weaker systems are easier. It is
/// tried at once; while that diverges, the strength rises in ratios that adapt.
pub fn by_continuation<E>(
    x: &mut [f64],
    mut solve: impl FnMut(f64, &mut [f64]) -> Result<(), NewtonError<E>>,
) -> Result<(), NewtonError<E>> {
    let (mut reached, mut strength, mut saved) = (None::<f64>, 1.0, x.to_vec());
    for _ in 0..MOST_STAGES {
        match solve(strength, x) {
            Ok(()) if strength == 1.0 => return Ok(()),
            Ok(()) => {
                let ratio =
                    reached.map_or(LARGEST_RATIO.sqrt(), |last| (strength / last).powf(1.5));
                reached = Some(strength);
                strength = (strength * ratio.min(LARGEST_RATIO)).min(1.0);
                saved.copy_from_slice(x);
            }
            // An iterate far from the solution can defeat the linear solvers too.
            Err(error @ (NewtonError::Diverged | NewtonError::LinearSolve)) => {
                strength =
                    reached.map_or(strength / LARGEST_RATIO, |last| (last * strength).sqrt());
                if reached.map_or(strength < 1e-10, |last| strength < SMALLEST_RATIO * last) {
                    return Err(error);
                }
                x.copy_from_slice(&saved);
            }
            Err(error) => return Err(error),
        }
    }
    Err(NewtonError::Diverged)
}
