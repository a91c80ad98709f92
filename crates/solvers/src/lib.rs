//! Solvers for large sparse systems: a multifrontal factorisation, multigrid for saddle points,
//! flexible GMRES, Newton's method and Arnoldi's.
//!
//! All work is split by the problem's size alone, so results have the same bits on any number of
//! threads.

mod ageing;
mod anderson;
mod arnoldi;
mod continuation;
mod csr;
pub mod direct;
mod gmres;
mod gram_schmidt;
pub mod multigrid;
mod newton;
mod predictor;

pub use arnoldi::{Arnoldi, Complex, Ritz};
pub use continuation::by_continuation;
pub use csr::Csr;
pub use gmres::Gmres;
pub use gram_schmidt::GramSchmidt;
pub use newton::{Counts, Newton, NewtonError, Outlook, PreconditionerTraits, StepSize, System};
pub use predictor::Predictor;
