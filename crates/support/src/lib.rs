//! What several crates need and that knows nothing of the problem: vector instructions, threads,
//! long vectors, counting sorts, and writing files whole.

mod buckets;
pub mod files;
pub mod kronecker;
pub mod parallel;
mod simd;
pub mod vector;

pub use buckets::Buckets;
pub use simd::{Vectors, dispatch, vectorised};
