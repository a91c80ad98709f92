//! The fixed-point iteration that stands in for Newton's method, and its rule for stopping.

use natconv_support::vector::combine;

use super::{NEAR_SOLUTION, Newton, NewtonError, ROUND_OFF_MARGIN, System};
use crate::fixed_point::Mixing;

/// The iteration mixes this many iterates.
const MIXING_DEPTH: usize = 30;
/// It is given up if its steps have grown by this factor.
const MIXING_GROWTH: f64 = 1e3;
/// Its steps count as round-off within this factor of the estimate.
const MIXED_ROUND_OFF: f64 = 10.0;

impl Newton {
    /// Solves by the iteration x ← x − P·F(x) with Anderson acceleration, which suits a
    /// preconditioner P that is weak or has a shift. `weights` takes the first iterate and its
    /// step, and gives the entries' weights in a fair norm of steps. If the steps do not halve
    /// within the `patience`, it fails, and leaves `x` where they last did.
    pub fn solve_by_fixed_point<S: System>(
        &mut self,
        system: &mut S,
        x: &mut [f64],
        patience: usize,
        weights: impl Fn(&S, [&[f64]; 2]) -> Vec<f64>,
    ) -> Result<(), NewtonError<S::Error>> {
        self.refresh(system, x, 0).map_err(NewtonError::System)?;
        let caution = self.kept.as_ref().map_or(1.0, |kept| kept.traits.caution);
        let (mut residual, mut step) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let (mut mixing, mut norm_weights) = (Mixing::new(x.len(), MIXING_DEPTH), None);
        // The norm that the steps last fell to half of, and since when.
        let (mut best, mut since) = (f64::INFINITY, 0);
        // Measuring a step field by field is costly, so it waits until the norm predicts success.
        let (mut length, mut enough) = (0.0, f64::INFINITY);
        self.guess = x.to_vec();
        self.counts.newton += 1;
        for iteration in 0.. {
            system.residual(x, &mut residual);
            system.precondition(&residual, &mut step);
            self.counts.linear += 1;
            let has_stalled = iteration > since + patience;
            let size = (length <= enough || has_stalled).then(|| system.size(x, &step));
            let error = size
                .map(|own| (caution * own.in_tolerances).min(own.in_round_offs / MIXED_ROUND_OFF));
            if error.is_some_and(|own| own <= 1.0)
                || size.is_some_and(|own| {
                    iteration > since + patience.min(MIXING_DEPTH)
                        && own.in_round_offs <= ROUND_OFF_MARGIN
                })
            {
                combine(x, 1.0, &[-1.0], &[&step]);
                return Ok(());
            } else if let Some(size) = size.filter(|_| has_stalled) {
                x.copy_from_slice(&self.guess);
                return Err(if size.relative < NEAR_SOLUTION {
                    NewtonError::Stalled
                } else {
                    NewtonError::Diverged
                });
            }
            let own = norm_weights.get_or_insert_with(|| weights(system, [x, &step]));
            length = mixing.advance(x, &step, own);
            if let Some((size, error)) = size.zip(error) {
                // The tolerance may follow the iterate, so the prediction reaches two digits at
                // most.
                enough = 2.0 * length / error.min(size.in_round_offs / ROUND_OFF_MARGIN).min(200.0);
            }
            if length.is_nan() || length > MIXING_GROWTH * best {
                break;
            } else if length < best / 2.0 {
                (best, since) = (length, iteration);
                self.guess.copy_from_slice(x);
            }
        }
        x.copy_from_slice(&self.guess);
        Err(NewtonError::Diverged)
    }
}
