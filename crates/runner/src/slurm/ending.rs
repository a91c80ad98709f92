//! The reasons why a task may end without a receipt.

#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum Ending {
    #[error("the Slurm task was cancelled")]
    Cancelled,
    #[error("the Slurm task timed out: it reached its time limit")]
    TimedOut,
    #[error("the Slurm task ran out of memory; the same command asks for more")]
    OutOfMemory,
    #[error("the Slurm task failed ({0})")]
    Failed(String),
}

impl Ending {
    /// Tells the reason from the task's last state if `squeue` still knows it, and otherwise from
    /// what Slurm put in its log.
    pub fn new(state: Option<&str>, log: Option<&str>) -> Self {
        let says = |words: &str| log.is_some_and(|log| log.contains(words));
        let is_starved =
            ["oom-kill", "oom_kill", "xceeded job memory limit", "memory allocation of"];
        match state {
            Some("OUT_OF_MEMORY") => Self::OutOfMemory,
            _ if is_starved.into_iter().any(says) => Self::OutOfMemory,
            Some("TIMEOUT") => Self::TimedOut,
            None if says("DUE TO TIME LIMIT") => Self::TimedOut,
            Some("CANCELLED") => Self::Cancelled,
            // A task that is cancelled while it waits leaves no trace.
            None if log.is_none() || (says("CANCELLED AT") && !says("DUE TO")) => Self::Cancelled,
            _ => {
                let last_line =
                    log.and_then(|log| log.lines().rfind(|line| !line.trim().is_empty()));
                let known: Vec<&str> = state.into_iter().chain(last_line).collect();
                Self::Failed(if known.is_empty() {
                    "without a trace".into()
                } else {
                    known.join(": ")
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_speaks_for_a_task_that_squeue_has_forgotten() {
        let killed = |cause: &str| {
            let log =
                format!("slurmstepd: error: *** JOB 7 ON node CANCELLED AT 12:00:00{cause} ***\n");
            Ending::new(None, Some(&log))
        };
        assert_eq!(killed(""), Ending::Cancelled);
        assert_eq!(killed(" DUE TO TIME LIMIT"), Ending::TimedOut);
        assert!(killed(" DUE TO PREEMPTION").to_string().contains("PREEMPTION"));
        assert_eq!(Ending::new(None, None), Ending::Cancelled);
    }

    #[test]
    fn a_failure_quotes_the_task() {
        let ending = Ending::new(Some("FAILED"), Some("resuming\nerror: no space\n\n"));
        assert_eq!(ending, Ending::Failed("FAILED: error: no space".into()));
        assert_eq!(Ending::new(Some("OUT_OF_MEMORY"), None), Ending::OutOfMemory);
    }
}
