//! The events that a command reports to whoever watches it.

use natconv_flow::solve::Progress;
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
    Advanced { job: usize, progress: Progress },
    /// The march with this key has these times and values so far: at a new checkpoint, or else
    /// from its record or from an earlier command.
    History { key: u128, steps: &'a [(f64, Vec<f64>)], is_checkpoint: bool },
    /// It has stopped, and will start again.
    Postponed { job: usize },
    /// It has ended, or could not start. `study` is the place of the first study that wants it.
    Ended { job: usize, study: usize, label: &'a str, record: &'a Record },
    /// Slurm holds this job array of the command's, on a `cluster` that may not be the local one.
    Queued { array: u64, cluster: Option<&'a str> },
    /// Something else that is worth a line.
    Notice(&'a str),
}

/// Takes each event, from any thread.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);
