//! Submitting what is missing, and watching the queue until every job has its record.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::{Duration, Instant};

use super::SlurmError;
use super::commands::{Listed, Queue};
use super::dispatch::Dispatch;
use super::ending::Ending;
use super::limits::is_queue_full;
use super::order::{Receipt, Ticket, receipt_key};
use crate::Event;
use crate::backlog::Backlog;
use crate::cache::Stored;
use crate::execute::RunError;
use natconv_studies::Results;

/// The pause between two looks at the queue grows with the wait, to spare Slurm's controller.
const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(30)];
/// How long the controller may be silent, as it is during a restart.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
/// How long a network file system may take to show a file that another machine wrote.
const LONGEST_LAG: Duration = Duration::from_secs(90);
/// Reasons to wait that pass by themselves.
const USUAL_REASONS: [&str; 5] = ["None", "Priority", "Resources", "Dependency", "BeginTime"];

struct Watched {
    ticket: Ticket,
    is_running: bool,
    ended_at: Option<Instant>,
}

pub(super) struct Campaign<'a> {
    backlog: Backlog<'a>,
    dispatch: Dispatch<'a>,
    /// The queued tasks by job, so that references come first.
    queued: BTreeMap<usize, Watched>,
    /// Whether the queue holds tasks of this folder that this command has no use for.
    has_strangers: bool,
    /// The jobs that have once missed a reference that was finished.
    retried: HashSet<usize>,
    reasons: HashSet<String>,
    has_begun: bool,
    /// How many tasks were queued when Slurm last had no room for more.
    full_at: Option<usize>,
    /// Whether the user had other jobs in the queue then.
    had_other_jobs: bool,
}

impl<'a> Campaign<'a> {
    pub fn new(
        backlog: Backlog<'a>,
        dispatch: Dispatch<'a>,
        mut earlier: HashMap<u128, Ticket>,
    ) -> Self {
        let adopt = |job: usize| Some((job, earlier.remove(&backlog.jobs[job].signature())?));
        let adopted: Vec<_> = backlog.missing().into_iter().filter_map(adopt).collect();
        let (queued, retried, reasons) = Default::default();
        let has_strangers = !earlier.is_empty();
        let mut campaign = Self {
            backlog,
            dispatch,
            queued,
            has_strangers,
            retried,
            reasons,
            has_begun: false,
            full_at: None,
            had_other_jobs: false,
        };
        if !adopted.is_empty() {
            campaign.notice(format!("Runs that are in Slurm's queue already: {}", adopted.len()));
        }
        let strangers: BTreeSet<_> = earlier.values().map(|ticket| ticket.id.0).collect();
        for array in strangers {
            let noun = campaign.dispatch.cluster.noun();
            campaign.notice(format!("This command does not need the tasks of {noun} {array}"));
        }
        adopted.into_iter().for_each(|(job, ticket)| campaign.watch(job, ticket));
        campaign
    }

    pub fn run(mut self) -> Result<Results, SlurmError> {
        let outcome = self.finish_backlog();
        if self.queued.is_empty() && !self.has_strangers {
            self.dispatch.clear();
        }
        outcome.map(|()| self.backlog.into_results())
    }

    fn finish_backlog(&mut self) -> Result<(), SlurmError> {
        let (start, mut answered_at) = (Instant::now(), Instant::now());
        loop {
            self.drop_hopeless();
            self.submit_missing()?;
            if self.backlog.missing().is_empty() {
                return Ok(());
            }
            std::thread::sleep((start.elapsed() / 20).clamp(PAUSES[0], PAUSES[1]));
            match self.dispatch.cluster.queue() {
                Ok(queue) => {
                    answered_at = Instant::now();
                    self.review(&queue);
                }
                Err(error) if answered_at.elapsed() < LONGEST_SILENCE => self.notice(error),
                Err(error) => return Err(SlurmError::Silent(error)),
            }
        }
    }

    fn notice(&self, text: String) {
        (self.backlog.observer)(Event::Notice(&text));
    }

    fn watch(&mut self, job: usize, ticket: Ticket) {
        (self.backlog.observer)(Event::Queued {
            array: ticket.id.0,
            cluster: self.dispatch.cluster.name.as_deref(),
        });
        self.queued.insert(job, Watched { ticket, is_running: false, ended_at: None });
        self.has_begun = true;
    }

    /// Gives a status to the jobs that are too large or whose reference failed.
    fn drop_hopeless(&mut self) {
        let mut tasks = Vec::new();
        for job in self.backlog.missing() {
            if let Some(status) = self.backlog.obstacle(job) {
                tasks.extend(self.queued.remove(&job).map(|watched| watched.ticket.id));
                self.backlog.end(job, Err(status));
            }
        }
        self.dispatch.cluster.cancel(&tasks);
    }

    /// References first, since the other arrays must name theirs.
    fn submit_missing(&mut self) -> Result<(), SlurmError> {
        let jobs = self.backlog.jobs;
        let largest = self.dispatch.cluster.array_size.max(1);
        // One task is tried even if none of ours has ended, since the user's other jobs may have.
        let freed = self.full_at.map(|full| full.saturating_sub(self.queued.len()));
        let mut portion = freed.unwrap_or(largest).clamp(1, largest);
        for are_references in [true, false] {
            let mut groups = BTreeMap::<_, Vec<usize>>::new();
            for job in self.backlog.missing() {
                if jobs[job].is_reference == are_references && !self.queued.contains_key(&job) {
                    let reference = jobs[job].reference.and_then(|k| self.queued.get(&k));
                    let after = reference.map(|watched| watched.ticket.id.0);
                    groups
                        .entry((self.dispatch.mebibytes(&jobs[job]), after))
                        .or_default()
                        .push(job);
                }
            }
            for ((mebibytes, after), mut members) in groups {
                members.sort_by(|&a, &b| jobs[b].estimate.work.total_cmp(&jobs[a].estimate.work));
                let mut rest = &members[..];
                while !rest.is_empty() {
                    let count = portion.min(rest.len());
                    match self.submit(&rest[..count], mebibytes, after) {
                        Ok(()) => {
                            rest = &rest[count..];
                            portion = largest.min(2 * portion);
                        }
                        Err(SlurmError::Refused(cause)) if is_queue_full(&cause) && count > 1 => {
                            portion = count / 2
                        }
                        Err(SlurmError::Refused(cause))
                            if is_queue_full(&cause) && self.may_get_room() =>
                        {
                            if self.full_at.replace(self.queued.len()).is_none() {
                                self.notice(format!(
                                    "Slurm takes no more tasks for now; the rest follow as jobs end ({cause})"
                                ));
                            }
                            return Ok(());
                        }
                        // The tasks that were taken go on.
                        Err(SlurmError::Refused(cause)) if self.has_begun => {
                            for &job in rest {
                                self.backlog.end(job, Err(cause.clone()));
                            }
                            break;
                        }
                        Err(SlurmError::Refused(cause))
                            if mebibytes.is_some() && cause.to_lowercase().contains("mem") =>
                        {
                            return Err(SlurmError::Refused(format!(
                                "{cause}\nIf this site takes no --mem, add --no-mem."
                            )));
                        }
                        Err(error) => return Err(error),
                    }
                }
            }
            self.drop_hopeless();
        }
        Ok(())
    }

    /// Whether a full queue is worth waiting for. A cap that no job fills is zero, which is how
    /// sites refuse an account. The last job may have ended since the refusal, so it earns one more
    /// try.
    fn may_get_room(&mut self) -> bool {
        if self.has_begun {
            return true;
        }
        let has_other_jobs = self.dispatch.cluster.has_jobs();
        std::mem::replace(&mut self.had_other_jobs, has_other_jobs) || has_other_jobs
    }

    fn submit(
        &mut self,
        members: &[usize],
        mebibytes: Option<u64>,
        after: Option<u64>,
    ) -> Result<(), SlurmError> {
        let jobs: Vec<_> = members.iter().map(|&job| &self.backlog.jobs[job]).collect();
        let tickets = self.dispatch.submit(&jobs, mebibytes, after)?;
        let memory = mebibytes.map_or(String::new(), |size| format!(", {size} MiB each"));
        let after = after.map_or(String::new(), |array| format!(", after {array}"));
        let array = tickets[0].id.0;
        let count = tickets.len();
        let tasks = if count == 1 { "task" } else { "tasks" };
        let noun = self.dispatch.cluster.noun();
        self.notice(format!("Submitted {noun} {array}: {count} {tasks}{memory}{after}"));
        for (&job, ticket) in members.iter().zip(tickets) {
            self.watch(job, ticket);
        }
        Ok(())
    }

    fn review(&mut self, queue: &Queue) {
        for (job, mut watched) in std::mem::take(&mut self.queued) {
            let Ticket { id, order } = watched.ticket;
            let listed = queue.get(&id);
            if let Some(listed) = listed.filter(|listed| !listed.has_ended()) {
                self.follow(job, &mut watched, listed);
                self.queued.insert(job, watched);
            } else if let Some(receipt) =
                self.dispatch.cache.read(receipt_key(order, id.1), Stored::Receipt)
            {
                self.dispatch.logs.remove(watched.ticket);
                self.accept(job, receipt);
            } else {
                self.review_ending(job, watched, listed.map(|listed| &listed.state[..]));
            }
        }
    }

    fn follow(&mut self, job: usize, watched: &mut Watched, listed: &Listed) {
        let is_waiting = listed.is_waiting();
        match std::mem::replace(&mut watched.is_running, !is_waiting) {
            false if !is_waiting => self.backlog.start(job),
            true if is_waiting => (self.backlog.observer)(Event::Postponed { job }),
            _ => {}
        }
        if !is_waiting {
            self.backlog.tell_history(job, true);
        }
        let Listed { state, reason, .. } = listed;
        let cluster = &self.dispatch.cluster;
        let id = watched.ticket.id;
        let cause = if listed.is_held() {
            format!("{state}; `scontrol release {}` lets it go on", cluster.task_name(id))
        } else if is_waiting && !USUAL_REASONS.contains(&&reason[..]) {
            reason.clone()
        } else {
            return;
        };
        if self.reasons.insert(cause.clone()) {
            self.notice(format!("Slurm holds {} {} back: {cause}", cluster.noun(), id.0));
        }
    }

    /// A job that is left without a record is submitted again.
    fn accept(&mut self, job: usize, receipt: Receipt) {
        let reference = self.backlog.jobs[job].reference.map(|k| &self.backlog.records[k]);
        let is_unfinished = match &receipt {
            Err(RunError::Outgrown(_)) => true,
            Err(RunError::NoReference) => {
                !matches!(reference, Some(Some(Ok(_)))) || self.retried.insert(job)
            }
            _ => false,
        };
        if is_unfinished {
            (self.backlog.observer)(Event::Postponed { job });
        } else {
            self.backlog.end(job, receipt.map_err(|run_error| run_error.to_string()));
        }
    }

    /// Deals with a task that has ended without a receipt, in this `state` if `squeue` still knows
    /// it.
    fn review_ending(&mut self, job: usize, mut watched: Watched, state: Option<&str>) {
        let ending = Ending::new(state, self.dispatch.logs.read(watched.ticket).as_deref());
        let may_have_succeeded =
            state.map_or(matches!(ending, Ending::Failed(_)), |state| state == "COMPLETED");
        if may_have_succeeded
            && watched.ended_at.get_or_insert_with(Instant::now).elapsed() < LONGEST_LAG
        {
            self.queued.insert(job, watched);
            return;
        }
        if ending == Ending::OutOfMemory {
            let asked = self.dispatch.ask_for_more(watched.ticket);
            asked.unwrap_or_else(|error| self.notice(error.to_string()));
        }
        self.backlog.end(job, Err(ending.to_string()));
    }
}
