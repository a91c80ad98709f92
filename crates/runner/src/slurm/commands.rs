//! Slurm's own commands, and what they print. `sacct` is not among them: it may be switched off.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::Command;

use super::limits::{self, MemoryListing};
use super::options;
/// The states that a task does not leave. In all others it may still run.
const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "SPECIAL_EXIT",
    "TIMEOUT",
];

/// A job array's number, and an index in it.
pub(super) type TaskId = (u64, usize);

/// A task as `squeue` lists it.
#[derive(Debug, PartialEq)]
pub(super) struct Listed {
    pub state: String,
    /// Why it waits.
    pub reason: String,
    pub name: String,
}

impl Listed {
    pub fn has_ended(&self) -> bool {
        FINAL_STATES.contains(&&self.state[..])
    }
}

fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    // These would hide tasks, or make sbatch block.
    let is_unwanted = |name: &str| {
        ["SQUEUE_", "SINFO_", "SCANCEL_"].iter().any(|p| name.starts_with(p))
            || name == "SBATCH_WAIT"
    };
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_unwanted))
    {
        command.env_remove(name);
    }
    // Out of Ctrl-C's reach, so that an interruption never passes for a refusal.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

/// What a command prints, or its complaint on one line.
fn answer(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!(
            "--slurm needs Slurm's `{program}`, which is not on the PATH; use a cluster's login \
             node, or leave out --slurm to run on this machine"
        ),
        _ => format!("cannot run {program}: {error}"),
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    let complaint =
        String::from_utf8_lossy(&output.stderr).replace(&format!("{program}: error: "), "");
    Err(format!("{program} failed: {}", complaint.lines().collect::<Vec<_>>().join("; ")))
}

pub(super) fn check_installed() -> Result<(), String> {
    ["sbatch", "squeue"]
        .iter()
        .try_for_each(|name| answer(command(name).arg("--version")).map(drop))
}

/// The cluster that takes the jobs.
pub(super) struct Cluster {
    /// Where a site has several, the one that `sbatch` chose or will choose.
    pub name: Option<String>,
}

impl Cluster {
    pub fn new(sbatch_options: &[String]) -> Self {
        Self { name: options::chosen(sbatch_options, options::CLUSTERS) }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = command(program);
        command.args(self.name.iter().map(|name| format!("--clusters={name}")));
        command
    }

    /// Empty if it cannot be had.
    fn show(&self, words: &[&str]) -> String {
        answer(self.command("scontrol").arg("show").args(words)).unwrap_or_default()
    }

    /// The most tasks in an array.
    pub fn array_size(&self) -> usize {
        limits::array_size(&self.show(&["config"]))
    }

    /// The most mebibytes that a task can get, if they can be told.
    pub fn largest_allocation(&self, partition: Option<&str>) -> Option<u64> {
        let mut sinfo = self.command("sinfo");
        sinfo.args(["--noheader", "--Node", "--format=%m %P %N"]);
        sinfo.args(partition.map(|name| format!("--partition={name}")));
        let listing = MemoryListing {
            nodes: &answer(&mut sinfo).ok()?,
            node_details: &self.show(&["node", "--oneliner"]),
            partitions: &self.show(&["partition", "--oneliner", "--all"]),
            configuration: &self.show(&["config"]),
        };
        listing.largest_allocation(partition.is_some())
    }

    /// Returns the job's number. Later arrays go to the same cluster, so that they can wait for it.
    pub fn submit(&mut self, options: &[OsString], script: &[OsString]) -> Result<u64, String> {
        let mut sbatch = command("sbatch");
        sbatch.arg("--parsable").args(options).args(self.command("").get_args()).args(script);
        let printed = answer(&mut sbatch)?;
        let (number, cluster) = parse_submitted(&printed).ok_or_else(|| {
            format!("sbatch printed `{}` in place of a job's number", printed.trim())
        })?;
        self.name = cluster.map(String::from).or(self.name.take());
        Ok(number)
    }

    /// The user's tasks. Those that have ended are listed for a few minutes at most.
    pub fn queue(&self) -> Result<HashMap<TaskId, Listed>, String> {
        // By user and not by number, since squeue fails on a number that it has forgotten.
        let options =
            ["--me", "--all", "--array", "--states=all", "--noheader", "--format=%F|%K|%T|%r|%j"];
        Ok(answer(self.command("squeue").args(options))?.lines().filter_map(parse_listed).collect())
    }

    pub fn cancel(&self, tasks: &[TaskId]) {
        for some in tasks.chunks(500) {
            let names = some.iter().map(|(array, index)| format!("{array}_{index}"));
            // One that has just ended cannot be cancelled, and need not be.
            answer(self.command("scancel").args(names)).ok();
        }
    }
}

/// `NUMBER` or `NUMBER;CLUSTER`, after whatever a site's wrapper prints.
fn parse_submitted(printed: &str) -> Option<(u64, Option<&str>)> {
    printed.lines().rev().find_map(|line| {
        let mut parts = line.trim().splitn(2, ';');
        Some((parts.next()?.parse().ok()?, parts.next()))
    })
}

fn parse_listed(line: &str) -> Option<(TaskId, Listed)> {
    let [array, index, state, reason, name] = line.splitn(5, '|').collect::<Vec<_>>()[..] else {
        return None;
    };
    let listed = Listed { state: state.into(), reason: reason.into(), name: name.into() };
    Some(((array.parse().ok()?, index.parse().ok()?), listed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_number_may_come_with_its_cluster() {
        assert_eq!(parse_submitted("17\n"), Some((17, None)));
        assert_eq!(parse_submitted("Welcome\n17;big\n"), Some((17, Some("big"))));
        assert_eq!(parse_submitted("Submitted\n"), None);
    }

    #[test]
    fn only_tasks_of_arrays_are_listed() {
        let lines = "CLUSTER: big\n8|N/A|RUNNING|None|mine\n9|3|COMPLETING|None|a|b";
        let [(id, listed)] = &lines.lines().filter_map(parse_listed).collect::<Vec<_>>()[..] else {
            panic!()
        };
        assert_eq!((*id, &listed.name[..], listed.has_ended()), ((9, 3), "a|b", false));
    }
}
