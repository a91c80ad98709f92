//! Running studies: each distinct run once, through the cache, on this machine or on a cluster.

mod attempt;
mod backlog;
mod cache;
mod events;
mod execute;
mod export;
mod jobs;
mod ledger;
mod memory;
mod record;
mod sampling;
mod scheduler;
mod slurm;
mod stamp;

pub use cache::Cache;
pub(crate) use cache::key_of;
pub use events::{Event, Observer};
pub use export::Export;
pub use memory::{Allocator, default_memory};
pub use record::{Finished, Profile, Record, Results, RunCost, Snapshot, Value};
pub use scheduler::{Options, run_studies};
pub use slurm::{Slurm, SlurmError, TASK_COMMAND, run_task};
