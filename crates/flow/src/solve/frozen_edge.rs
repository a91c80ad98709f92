//! A predictor–corrector method for the edge of the flow at a melting front.
//!
//! Newton's method jumps by orders of magnitude whenever a moving point falls back into the solid.
//! So a step holds the edge where it is predicted, and is solved again if it then lies elsewhere.
//! A mesh that resolves the laws has no such jumps, and leaves the edge to Newton's method.

use super::nonlinear::Nonlinear;
use crate::discrete::{Discretisation, FlowEdge, MushyCells};

/// The edge may be off by a fraction of the volume that is the first number times the steps'
/// tolerance, or the second times its shift, within which the mesh cannot place it anyway.
const ALLOWED_LAG: [f64; 2] = [0.2, 0.3];
/// A step is solved again at most so often.
const MOST_CORRECTIONS: usize = 2;
/// A preconditioner is outdated once a node's mobility has changed by this factor.
const OUTDATING_CONTRAST: f64 = 4.0;

/// The edge that the equations of one mesh hold.
pub(super) struct FrozenEdge<const D: usize> {
    cells: MushyCells<D>,
    held: FlowEdge,
    /// The edge for which the preconditioner was last dropped.
    preconditioned: Option<FlowEdge>,
    corrections: usize,
}

impl<const D: usize> FrozenEdge<D> {
    pub fn new(discrete: &Discretisation<D>) -> Option<Self> {
        let cells = MushyCells::new(discrete)?;
        Some(Self { cells, held: FlowEdge::default(), preconditioned: None, corrections: 0 })
    }

    /// The fraction of the volume over which the edge is shifted.
    pub fn shifted_volume(&self) -> f64 {
        self.held.shifted_volume
    }

    /// Makes the next step independent of those before.
    pub fn forget(&mut self) {
        self.preconditioned = None;
    }

    /// Holds the edge of a step's first guess.
    pub fn predict(&mut self, system: &mut Nonlinear<D>, state: &[f64]) {
        self.corrections = 0;
        self.hold(system, self.cells.edge(&system.discrete, state));
    }

    /// Holds the edge of a step's solution and returns `true`, if that is too far from the one that
    /// was held.
    pub fn correct(&mut self, system: &mut Nonlinear<D>, state: &[f64], tolerance: f64) -> bool {
        if self.held.shifted_volume == 0.0 {
            return false;
        }
        let edge = self.cells.edge(&system.discrete, state);
        let allowed = (ALLOWED_LAG[0] * tolerance).max(ALLOWED_LAG[1] * edge.shifted_volume);
        let is_due = self.corrections < MOST_CORRECTIONS && edge.distance(&self.held) > allowed;
        if is_due {
            self.corrections += 1;
            self.hold(system, edge);
        }
        is_due
    }

    fn hold(&mut self, system: &mut Nonlinear<D>, edge: FlowEdge) {
        let material = &system.discrete.problem.material;
        let locks = edge.shifted_volume > 0.0;
        system.discrete.operator.freeze(material, locks.then(|| edge.thetas.clone()));
        let is_outdated = |own: &FlowEdge| edge.contrast(own) > OUTDATING_CONTRAST;
        if locks && self.preconditioned.as_ref().is_none_or(is_outdated) {
            system.drop_preconditioner();
            self.preconditioned = Some(edge.clone());
        }
        self.held = edge;
    }
}
