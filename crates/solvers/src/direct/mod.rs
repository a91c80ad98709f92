//! Sparse direct solvers.
//!
//! [`Dissection`] orders a graph, [`Symbolic`] lays out the fronts of one sparsity pattern, and
//! [`Factors`] eliminates them. Pivots are sought inside a panel only, so the factors are meant as
//! a preconditioner whose solves are checked by their residual. [`GeneralLu`] pivots freely.

mod block_matrix;
mod dissection;
mod entry;
mod factors;
mod front;
mod general_lu;
mod packed;
mod real;
mod substitution;
mod symbolic;
mod triplets;

pub use block_matrix::{Block, BlockMatrix};
pub use dissection::Dissection;
pub use entry::Entry;
pub use factors::Factors;
pub use general_lu::GeneralLu;
pub use real::Real;
pub use symbolic::Symbolic;
pub use triplets::Triplets;
