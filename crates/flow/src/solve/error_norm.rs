//! The norm in which the error of a chosen time step is measured.

use std::sync::Arc;

use super::request::Request;
use crate::discrete::Spaces;
use crate::model::PerField;

/// The flow jerks whenever a front frees a cell. That is an error in space, so the velocity counts
/// only by this fraction in the choice of a cycle's steps.
const VELOCITY_AT_FRONTS: f64 = 0.1;

/// A field's size is its largest value. But a front jolts each of the many nodes that refinement
/// puts there, and a mean over time forgets a passing error at one place. So in those cycles it is
/// the root mean square.
#[derive(Clone)]
pub(super) struct ErrorNorm {
    /// Each node's weight in the mean, if that is taken.
    weights: Option<Arc<[f64]>>,
    of_velocity: f64,
}

impl ErrorNorm {
    pub fn new<const D: usize>(request: &Request, spaces: &Spaces<D>) -> Self {
        let has_front = request.is_cycle() && request.problem.material.has_front();
        let is_averaged = request.is_cycle() && request.asked.averaging.is_some();
        Self {
            weights: (has_front || is_averaged).then(|| spaces.mean_weights().into()),
            of_velocity: if has_front { VELOCITY_AT_FRONTS } else { 1.0 },
        }
    }

    pub fn is_mean(&self) -> bool {
        self.weights.is_some()
    }

    /// The largest size of any field in a `difference` of states, as a fraction of its range.
    pub fn of<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        difference: &[f64],
        ranges: PerField,
    ) -> f64 {
        let mut sizes = match &self.weights {
            Some(weights) => spaces.root_mean_squares(difference, weights),
            None => spaces.magnitudes(difference),
        };
        sizes.velocity *= self.of_velocity;
        sizes.zip(ranges, |size, range| size / range).largest()
    }
}
