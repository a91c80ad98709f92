//! Approximate inverses of the Jacobian. Each takes an equilibrated residual and returns a step.

mod balance;
mod factors;
mod layout;
mod levels;
mod multigrid;

pub(super) use factors::Factorised;
pub(super) use layout::Layout;
pub use layout::lay_out;
pub(super) use multigrid::Cycle;
use natconv_solvers::PreconditionerTraits;

pub(super) enum Preconditioner<const D: usize> {
    Factors(Box<Factorised>),
    Multigrid(Box<Cycle<D>>),
}

impl<const D: usize> Preconditioner<D> {
    pub fn traits(&self) -> PreconditionerTraits {
        match self {
            Self::Factors(factors) => factors.traits,
            Self::Multigrid(_) => Cycle::<D>::TRAITS,
        }
    }

    pub fn apply(&mut self, residual: &[f64], step: &mut [f64]) {
        match self {
            Self::Factors(factors) => {
                step.copy_from_slice(residual);
                factors.solve(step);
            }
            Self::Multigrid(cycle) => cycle.apply(residual, step),
        }
    }
}
