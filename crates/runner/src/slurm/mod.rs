//! Running studies as Slurm job arrays.
//!
//! The command leaves an [`Order`](order::Order) in the cache for each array, and each task leaves
//! a receipt. An array's name says which order it serves, so a later command finds it in the queue.

mod allocation;
mod campaign;
mod commands;
mod dispatch;
mod ending;
mod limits;
mod logs;
mod options;
mod order;
mod settings;
mod task;

use std::path::Path;

pub use settings::{Slurm, SlurmError, TASK_COMMAND};
pub use task::run_task;

use super::backlog::Backlog;
use super::jobs::distinct_jobs;
use super::{Cache, Observer, Options};
use natconv_studies::Results;
use natconv_studies::Study;

impl Slurm {
    /// Fails on a machine that cannot submit jobs.
    pub fn check_installed() -> Result<(), SlurmError> {
        commands::check_installed().map_err(SlurmError::Refused)
    }

    /// Submits every run of `studies` that is neither in the cache under `output` nor in the queue,
    /// and waits for them all.
    pub fn run_studies(
        &self,
        studies: &[Study],
        output: &Path,
        cache: &Cache,
        observer: Observer,
    ) -> Result<Results, SlurmError> {
        let jobs = distinct_jobs(studies);
        let mut dispatch = dispatch::Dispatch::new(self, studies, output, cache)?;
        // Before the cache is read, so that a task that ends in between is in one or the other.
        let earlier = dispatch.earlier_tasks()?;
        dispatch.heed_logs()?;
        let options =
            Options { threads: self.threads, memory: dispatch.budget, is_fresh: self.is_fresh };
        let backlog = Backlog::new(&jobs, cache, options, observer);
        campaign::Campaign::new(backlog, dispatch, earlier).run()
    }
}
