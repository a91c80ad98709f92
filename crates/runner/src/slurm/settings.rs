//! The settings of a command on a cluster, and its errors.

use natconv_support::files::OutputError;

/// The program's command that calls [`run_task`](super::run_task) with its two arguments.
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
