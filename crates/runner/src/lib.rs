//! Running studies: each distinct run once, through the cache, on this machine or on a cluster.

mod address_space;
mod attempt;
mod backlog;
mod cache;
mod cycles;
mod deferral;
mod events;
mod execute;
mod export;
mod jobs;
mod ledger;
mod memory;
mod options;
#[cfg(target_os = "linux")]
mod pool;
mod scheduler;
mod slurm;
mod solve;
mod stamp;

pub use attempt::solve_alone;
pub use cache::Cache;
pub use events::{Event, Observer};
pub use execute::on_threads;
pub use memory::{Allocator, memory_budget};
pub use natconv_flow::solve::Progress;
pub use options::Options;
pub use scheduler::run_studies;
pub use slurm::{Slurm, SlurmError, TASK_COMMAND, run_task};
pub use stamp::foreign_fields;
