//! Solves under laws that are singular at rest, which level off at ever lower speeds.

use natconv_solvers::NewtonError;

use super::failure::Failure;
use super::nonlinear::Nonlinear;
use super::tolerance::Tolerance;
use crate::model::Regularisation;

/// A state is at rest if no more than this fraction of its velocity's entries are other than zero.
const AT_REST: f64 = 0.25;
/// The fractions of the flow's speed at which singular laws level off on the way to the last, and
/// the tolerance of those solves.
const STAGES: [f64; 4] = [1.0, 1e-1, 1e-2, 1e-4];
const STAGE_TOLERANCE: f64 = 1e-2;

impl<const D: usize> Nonlinear<'_, D> {
    /// Solves under laws that are singular at rest. From rest, or after a failure, they first level
    /// off at the flow's own speed, and then at ever smaller fractions of it.
    pub(super) fn solve_regularised(
        &mut self,
        state: &mut [f64],
    ) -> Result<(), NewtonError<Failure>> {
        let guess = state.to_vec();
        let velocity = &state[self.discrete.spaces().ranges().velocity];
        let moving = velocity.iter().filter(|&&part| part != 0.0).count();
        if moving as f64 > AT_REST * velocity.len() as f64 {
            match self.solve_levelled_off(state, Regularisation::FINAL) {
                Err(NewtonError::Diverged | NewtonError::Stalled | NewtonError::LinearSolve) => {
                    state.copy_from_slice(&guess)
                }
                result => return result,
            }
        }
        let rough = Tolerance { relative: STAGE_TOLERANCE, ..Tolerance::default() };
        let tolerance = std::mem::replace(&mut self.tolerance, rough);
        let diffusing = self.discrete.coefficients().diffusivity / self.discrete.scales.length;
        self.discrete.regularise(self.discrete.speed(state).max(diffusing));
        self.drop_preconditioner();
        let mut result = self.iterate(state);
        for fraction in STAGES {
            self.drop_preconditioner();
            result = result.and_then(|()| self.solve_levelled_off(state, fraction));
        }
        self.tolerance = tolerance;
        result.and_then(|()| self.solve_levelled_off(state, Regularisation::FINAL))
    }

    fn solve_levelled_off(
        &mut self,
        state: &mut [f64],
        fraction: f64,
    ) -> Result<(), NewtonError<Failure>> {
        self.discrete.regularise(fraction * self.discrete.speed(state));
        self.iterate(state)
    }
}
