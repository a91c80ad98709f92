//! Slurm's own commands, and what they print. `sacct` is not among them: it may be switched off.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::Command;

use super::limits::{self, MemoryListing};
use super::options;

/// The states that a task does not leave. In all others it may still run.
const FINAL_STATES: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// The states in which a task waits for its turn.
const WAITING_STATES: [&str; 3] = ["PENDING", "REQUEUED", "REQUEUE_FED"];
/// The states in which it waits for someone to release it.
const HELD_STATES: [&str; 3] = ["REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"];

/// A job array's number, and an index in it. A job that is no array has the index zero.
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

    pub fn is_held(&self) -> bool {
        HELD_STATES.contains(&&self.state[..])
    }

    pub fn is_waiting(&self) -> bool {
        self.is_held() || WAITING_STATES.contains(&&self.state[..])
    }
}

/// The user's jobs on one cluster.
pub(super) type Queue = HashMap<TaskId, Listed>;

fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    // These would hide tasks, or make sbatch block or submit more.
    let is_unwanted = |name: &str| {
        ["SQUEUE_", "SINFO_", "SCANCEL_"].iter().any(|p| name.starts_with(p))
            || ["SBATCH_WAIT", "SBATCH_ARRAY_INX"].contains(&name)
    };
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_unwanted))
    {
        command.env_remove(name);
    }
    // The command runs out of Ctrl-C's reach, so that an interruption never passes for a refusal.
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
    /// Where a site has several, the list that `sbatch` may choose from, and then its choice.
    pub name: Option<String>,
    /// The most tasks in an array. It is zero where arrays are switched off.
    pub array_size: usize,
}

impl Cluster {
    pub fn new(sbatch_options: &[String]) -> Self {
        let listed =
            Self { name: options::chosen(sbatch_options, options::CLUSTERS), array_size: 0 };
        let size = |one: Self| limits::array_size(&one.show(&["config"]));
        Self { array_size: listed.candidates().into_iter().map(size).min().unwrap_or(0), ..listed }
    }

    /// Each cluster of the list alone, since `scontrol` takes only one and job numbers repeat.
    fn candidates(&self) -> Vec<Self> {
        let alone = |name: Option<&str>| Self { name: name.map(String::from), ..*self };
        match &self.name {
            Some(list) => list.split(',').map(Some).map(alone).collect(),
            None => vec![alone(None)],
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = command(program);
        command.args(self.name.iter().map(|name| format!("--clusters={name}")));
        command
    }

    /// The output of `scontrol show`, which is empty if it cannot be had.
    fn show(&self, words: &[&str]) -> String {
        answer(self.command("scontrol").arg("show").args(words)).unwrap_or_default()
    }

    pub fn has_arrays(&self) -> bool {
        self.array_size > 0
    }

    /// What a submission is called in a message.
    pub fn noun(&self) -> &'static str {
        if self.has_arrays() { "job array" } else { "job" }
    }

    /// A task as Slurm's commands take it.
    pub fn task_name(&self, (array, index): TaskId) -> String {
        if self.has_arrays() { format!("{array}_{index}") } else { array.to_string() }
    }

    /// The most mebibytes that a task can get wherever it lands, if they can be told.
    pub fn largest_allocation(&self, partition: Option<&str>) -> Option<u64> {
        self.candidates().iter().filter_map(|one| one.own_allocation(partition)).min()
    }

    fn own_allocation(&self, partition: Option<&str>) -> Option<u64> {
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

    /// The user's jobs on each cluster of the list. Those that have ended stay for a few minutes at
    /// most.
    pub fn queues(&self) -> Result<BTreeMap<Option<String>, Queue>, String> {
        // The query is by user and not by number, since squeue fails on a number that it has
        // forgotten.
        let options = ["--me", "--all", "--array", "--states=all", "--format=%F|%K|%T|%r|%j"];
        let mut queues = BTreeMap::<_, Queue>::new();
        for one in self.candidates() {
            let printed = answer(one.command("squeue").args(options))?;
            let mut name = one.name;
            for line in printed.lines() {
                // Only these headings tell apart the clusters of `--clusters=all`.
                match line.strip_prefix("CLUSTER: ").filter(|_| name.is_some()) {
                    Some(heading) => name = Some(heading.trim().into()),
                    None => queues.entry(name.clone()).or_default().extend(parse_listed(line)),
                }
            }
        }
        Ok(queues)
    }

    /// The user's jobs, once the cluster is chosen.
    pub fn queue(&self) -> Result<Queue, String> {
        Ok(self.queues()?.into_values().flatten().collect())
    }

    /// Whether any job of the user's takes a place in the queue.
    pub fn has_jobs(&self) -> bool {
        let is_occupied = |queue: &Queue| queue.values().any(|listed| !listed.has_ended());
        self.queues().is_ok_and(|queues| queues.values().any(is_occupied))
    }

    pub fn cancel(&self, tasks: &[TaskId]) {
        for some in tasks.chunks(500) {
            let names = some.iter().map(|&task| self.task_name(task));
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
    let index = if index == "N/A" { 0 } else { index.parse().ok()? };
    Some(((array.parse().ok()?, index), listed))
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
    fn plain_jobs_are_listed_beside_tasks_and_headings_are_not() {
        let lines = "CLUSTER: big\nARRAY_JOB_ID|ARRAY_TASK_ID|STATE|REASON|NAME\n\
                     8|N/A|RUNNING|None|mine\n9|3|COMPLETING|None|a|b";
        let listed: Vec<_> = lines.lines().filter_map(parse_listed).collect();
        let found = listed.iter().map(|(id, own)| (*id, &own.name[..], own.has_ended()));
        assert!(found.eq([((8, 0), "mine", false), ((9, 3), "a|b", false)]));
    }
}
