//! What several crates need and that knows nothing of the problem: vector instructions, long
//! vectors, counting sorts, and writing files whole.

mod buckets;
pub mod files;
mod simd;
pub mod vector;

pub use buckets::Buckets;
pub use simd::{Vectors, dispatch, vectorised};
