//! Approximate inverses of the Jacobian. Each takes an equilibrated residual and returns a step.

mod factors;
mod multigrid;

pub(crate) use factors::{Factorised, Layout, lay_out};
pub(crate) use multigrid::Cycle;

pub(crate) enum Preconditioner<const D: usize> {
    Factors(Box<Factorised>),
    Multigrid(Box<Cycle<D>>),
}

impl<const D: usize> Preconditioner<D> {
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
