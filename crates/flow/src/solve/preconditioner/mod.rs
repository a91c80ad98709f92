//! Preconditioners: approximate inverses of the Jacobian. Each takes an equilibrated residual and
//! returns a step.

mod balance;
mod by_diagonals;
mod by_rows;
mod factors;
mod forms;
mod hierarchy;
mod layout;
mod levels;
mod multigrid;
mod projected;
mod separated;

pub(super) use factors::Factorised;
pub(super) use hierarchy::GridLevel;
pub(super) use layout::Layout;
pub use layout::lay_out;
pub(super) use multigrid::Cycle;
use natconv_solvers::PreconditionerTraits;
use natconv_support::vector::combine;
pub(super) use projected::Projected;
pub(super) use separated::Separated;

use crate::discrete::Discretisation;

pub(super) enum Preconditioner<const D: usize> {
    Factors(Box<Factorised>),
    Multigrid(Box<Cycle<D>>),
    Projected(Box<Projected<D>>),
    Separated(Box<Separated<D>>),
}

impl<const D: usize> Preconditioner<D> {
    pub fn traits(&self) -> PreconditionerTraits {
        match self {
            Self::Factors(factors) => factors.traits,
            Self::Multigrid(_) => Cycle::<D>::TRAITS,
            Self::Projected(_) => Projected::<D>::TRAITS,
            Self::Separated(own) => own.traits,
        }
    }

    pub fn apply(&mut self, discrete: &Discretisation<D>, residual: &[f64], step: &mut [f64]) {
        match self {
            Self::Factors(factors) => {
                combine(step, 0.0, &[1.0], &[residual]);
                factors.solve(step);
            }
            Self::Multigrid(cycle) => cycle.apply(residual, step),
            Self::Separated(own) => own.apply(discrete, residual, step),
            Self::Projected(projected) => projected.apply(discrete, residual, step),
        }
    }
}
