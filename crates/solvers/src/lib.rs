//! Solvers for large sparse systems: a multifrontal factorisation, multigrid and fast
//! diagonalisation for saddle points, flexible GMRES, Newton's method and Arnoldi's.
//!
//! All work is split by the problem's size alone, so results have the same bits on any number of
//! threads.
//!
//! The Krylov methods are matrix-free. This solves diag(2, 4)·x = (6, 8) with no preconditioner:
//!
//! ```
//! use natconv_solvers::Gmres;
//!
//! let mut gmres = Gmres::default();
//! gmres.start(&[6.0, 8.0], 10.0);
//! let apply = |residual: &[f64], direction: &mut [f64], product: &mut [f64]| {
//!     direction.copy_from_slice(residual);
//!     product.copy_from_slice(&[2.0 * direction[0], 4.0 * direction[1]]);
//! };
//! while gmres.iterate(apply) > 1e-12 {}
//!
//! let mut x = [0.0; 2];
//! gmres.solution(&mut x);
//! assert!((x[0] - 3.0).abs() + (x[1] - 2.0).abs() < 1e-12);
//! ```

mod ageing;
mod anderson;
mod arnoldi;
mod continuation;
mod csr;
pub mod dense;
pub mod diagonalisation;
pub mod direct;
mod fixed_point;
mod gmres;
mod gram_schmidt;
pub mod multigrid;
mod newton;
mod predictor;
mod projection;

pub use arnoldi::{Arnoldi, Complex, Ritz};
pub use continuation::by_continuation;
pub use csr::Csr;
pub use gmres::Gmres;
pub use gram_schmidt::{GramSchmidt, complement};
pub use newton::{Counts, Forecast, Newton, NewtonError, PreconditionerTraits, StepSize, System};
pub use predictor::Predictor;
pub use projection::Projection;
