//! What a command tells whoever watches it.

use natconv_studies::Record;

/// Jobs are numbered by their place in `Planned`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the variants' own lines say it")]
pub enum Event<'a> {
    /// The relative work of each job, which is zero for the `cached` ones.
    Planned { work: &'a [f64], cached: usize },
    /// A job has started.
    Started { job: usize, label: &'a str },
    /// It has come to a time step, or to the next mesh.
    Advanced { job: usize, stage: &'a str, number: usize, count: usize, fraction: f64 },
    /// It has stopped, and will start again.
    Postponed { job: usize },
    /// It has ended, or could not start.
    Ended { job: usize, label: &'a str, record: &'a Record },
    /// Slurm holds this job array of the command's, on a `cluster` that may not be the local one.
    Queued { array: u64, cluster: Option<&'a str> },
    /// Something else that is worth a line.
    Notice(&'a str),
}

/// Takes each event, from any thread.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);
