//! What several crates need and that knows nothing of the problem: vector instructions, threads,
//! long vectors, Kronecker products, sorting, union–find, and writing files whole.

mod buckets;
mod disjoint_sets;
pub mod files;
pub mod kronecker;
pub mod parallel;
mod simd;
mod sorting;
pub mod vector;

pub use buckets::Buckets;
pub use disjoint_sets::DisjointSets;
pub use simd::{Vectors, dispatch, vectorised};
pub use sorting::SortOn;
