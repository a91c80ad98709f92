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
mod task;

use std::path::Path;

pub use task::run_task;

use super::backlog::Backlog;
use super::jobs::distinct_jobs;
use super::{Cache, Observer, Options, Results};
use crate::{OutputError, Study};

/// The program's command that calls [`run_task`] with its two arguments.
pub const TASK_COMMAND: &str = "slurm-task";

/// Why a command on a cluster stops.
#[derive(Debug, thiserror::Error)]
pub enum SlurmError {
    /// Slurm is not there, or takes none of the runs. Nothing was computed.
    #[error("{0}")]
    Refused(String),
    /// It has stopped answering.
    #[error("{0}\nThe tasks go on, and the same command gathers them.")]
    Silent(String),
    /// The cache cannot be written.
    #[error(transparent)]
    Output(#[from] OutputError),
}

/// What to ask of a cluster.
#[derive(Clone, Debug)]
pub struct Slurm {
    /// The CPUs of each task.
    pub threads: usize,
    /// The most bytes that one run may take; by default, the most that a task can get.
    pub memory: Option<f64>,
    /// Whether to compute runs that the cache holds.
    pub is_fresh: bool,
    /// Whether tasks ask for their memory, which some sites refuse.
    pub asks_for_memory: bool,
    /// The partition, or a list of them.
    pub partition: Option<String>,
    /// Further options for `sbatch`, which come last and so win.
    pub options: Vec<String>,
}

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
        let dispatch = dispatch::Dispatch::new(self, studies, output, cache)?;
        // Before the cache is read, so that a task that ends in between is in one or the other.
        let earlier = dispatch.earlier_tasks()?;
        dispatch.heed_logs()?;
        let options =
            Options { threads: self.threads, memory: dispatch.budget, is_fresh: self.is_fresh };
        let backlog = Backlog::new(&jobs, cache, options, observer);
        campaign::Campaign::new(backlog, dispatch, earlier).run()
    }
}
