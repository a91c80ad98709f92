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

/// TEMPORARY
pub fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.into(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|own| own.0 == name).map_or(default, |own| own.1)
}
