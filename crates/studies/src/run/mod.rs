//! Running studies: each distinct run once, side by side, through the cache.

mod cache;
mod execute;
mod export;
mod jobs;
mod memory;
mod record;
mod sampling;
mod scheduler;

pub use cache::Cache;
pub use export::Export;
pub use memory::{Allocator, default_memory};
pub use record::{Finished, Profile, Record, Results, RunCost, Snapshot, Value};
pub use scheduler::{Event, Options, run_studies};
