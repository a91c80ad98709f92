//! The scheduler, which decides when each job runs on this machine, and on how many threads.
//!
//! The largest job that is ready and fits goes first. It gets the fraction of the threads that it
//! has of the work that is left: small runs go side by side, and a lone large one gets them all.
//! Once no job waits, the cycles that follow share the idle threads. No value depends on these
//! choices. A point of a sweep that proves hard is deferred behind the rest.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use natconv_flow::discrete::Solution;

use natconv_flow::solve::Request;

use super::attempt::attempt;
use super::backlog::Backlog;
use super::deferral::Deferrals;
use super::execute::RunError;
use super::jobs::distinct_jobs;
use super::ledger::Ledger;
use super::options::Options;
use super::solve::{Attempt, restore};
use super::{Cache, Event, Observer};
use natconv_studies::Study;
use natconv_studies::{Finished, Record, Results};
use natconv_support::files::OutputError;

/// Jobs that need more of the budget than this run alone.
const LARGE_FRACTION: f64 = 0.2;

/// Computes every run of `studies` that the cache does not hold.
pub fn run_studies(
    studies: &[Study],
    cache: &Cache,
    options: Options,
    observer: Observer,
) -> Result<Results, OutputError> {
    let (mut jobs, ledger) = (distinct_jobs(studies), &Ledger::new(options.memory));
    jobs.iter_mut().for_each(|job| job.is_fresh = options.is_fresh);
    let deferrals = &Deferrals::default();
    let backlog = Backlog::new(&jobs, cache, options, observer);
    let mut schedule = Schedule::new(backlog, cache, options, ledger, deferrals);
    let (sender, receiver) = mpsc::channel();
    let (mut first_error, spare) = (None, &AtomicUsize::new(0));
    std::thread::scope(|scope| {
        loop {
            while let Some((index, threads)) =
                first_error.is_none().then(|| schedule.start_next()).flatten()
            {
                let (job, sender) = (&jobs[index], sender.clone());
                let reference =
                    job.reference.map(|reference| schedule.solutions[&reference].clone());
                let is_swept = job.studies.iter().any(|&study| !studies[study].swept.is_empty());
                let is_on_trial = is_swept
                    && !job.is_reference
                    && !job.task.is_adaptive()
                    && !schedule.deferred.contains(&index);
                scope.spawn(move || {
                    let start = Instant::now();
                    let is_overdue =
                        || is_on_trial && deferrals.is_overdue(start, job.estimate.work);
                    let request = Request {
                        reference: reference.as_deref(),
                        memory: options.memory,
                        reserve: &|bytes| !is_overdue() && ledger.raise(index, bytes),
                        progress: &|progress| observer(Event::Advanced { job: index, progress }),
                        ..job.task.request()
                    };
                    let threads = &|| threads + spare.load(Ordering::Relaxed);
                    sender.send((index, attempt(job, request, threads, cache, observer))).ok();
                });
            }
            spare.store(schedule.spare_threads(), Ordering::Relaxed);
            let Some((index, Attempt { result, stored })) =
                (!schedule.running.is_empty()).then(|| receiver.recv().ok()).flatten()
            else {
                break;
            };
            first_error = first_error.take().or(stored.err());
            schedule.collect(index, result);
        }
    });
    first_error.map_or(Ok(schedule.backlog.into_results()), Err)
}

struct Schedule<'a> {
    backlog: Backlog<'a>,
    cache: &'a Cache,
    options: Options,
    ledger: &'a Ledger,
    deferrals: &'a Deferrals,
    /// The jobs that have given way once, and will not again.
    deferred: HashSet<usize>,
    /// The bytes with which each job starts.
    needs: Vec<f64>,
    /// The references that some job still needs.
    solutions: HashMap<usize, Arc<Solution>>,
    /// How many unfinished jobs need each job's solution.
    dependants: Vec<usize>,
    /// The next job is last.
    waiting: Vec<usize>,
    /// The threads of each job that is under way.
    running: HashMap<usize, usize>,
}

impl<'a> Schedule<'a> {
    fn new(
        backlog: Backlog<'a>,
        cache: &'a Cache,
        options: Options,
        ledger: &'a Ledger,
        deferrals: &'a Deferrals,
    ) -> Self {
        let (jobs, mut waiting) = (backlog.jobs, backlog.missing());
        let mut dependants = vec![0; jobs.len()];
        waiting.iter().filter_map(|&k| jobs[k].reference).for_each(|k| dependants[k] += 1);
        waiting.sort_by(|&a, &b| {
            jobs[a].estimate.work.total_cmp(&jobs[b].estimate.work).then(b.cmp(&a))
        });
        let needs = jobs.iter().map(|job| job.estimate.memory).collect();
        let (solutions, running, deferred) = Default::default();
        Self {
            backlog,
            cache,
            options,
            ledger,
            deferrals,
            deferred,
            needs,
            solutions,
            dependants,
            waiting,
            running,
        }
    }

    /// The next job to start and its threads. Jobs that can never start get their status.
    fn start_next(&mut self) -> Option<(usize, usize)> {
        let jobs = self.backlog.jobs;
        loop {
            // A sweep has a reference for each point, and they must not all pile up in memory.
            let has_room = self.held_references() < self.options.threads.max(2);
            let is_ready = |&index: &usize| match jobs[index].reference {
                Some(reference) => {
                    self.backlog.records[reference].is_some()
                        && (has_room || self.solutions.contains_key(&reference))
                }
                None => has_room || self.dependants[index] == 0,
            };
            let place = self.waiting.iter().rposition(is_ready)?;
            let index = self.waiting[place];
            if let Some(status) = self.backlog.obstacle(index) {
                self.waiting.remove(place);
                self.end(index, Err(status));
                continue;
            }
            let ready = self.waiting.iter().rev().copied().filter(is_ready);
            let threads = self.threads_for(index, ready)?;
            self.waiting.remove(place);
            if let Some(reference) =
                jobs[index].reference.filter(|k| !self.solutions.contains_key(k))
            {
                match restore(&jobs[reference], self.cache) {
                    Ok(solution) => self.hold(reference, solution),
                    Err(run_error) => {
                        self.end(index, Err(run_error.to_string()));
                        continue;
                    }
                }
            }
            let untried = self.waiting.iter().filter(|job| !self.deferred.contains(job));
            self.deferrals.set_untried(untried.count());
            self.running.insert(index, threads);
            self.ledger.enter(index, self.needs[index]);
            self.backlog.start(index);
            return Some((index, threads));
        }
    }

    /// The references that are in memory or being computed.
    fn held_references(&self) -> usize {
        self.solutions.len() + self.running.keys().filter(|&&k| self.dependants[k] > 0).count()
    }

    fn hold(&mut self, reference: usize, solution: Solution) {
        self.solutions.insert(reference, Arc::new(solution));
        self.ledger.enter(reference, self.backlog.jobs[reference].task.solution_memory());
    }

    /// The threads that no job has.
    fn free_threads(&self) -> usize {
        self.options.threads - self.running.values().sum::<usize>()
    }

    /// Each running job's share of those, if none waits for them.
    fn spare_threads(&self) -> usize {
        if self.waiting.is_empty() { self.free_threads() / self.running.len().max(1) } else { 0 }
    }

    /// `None` if the job must wait for others to end.
    fn threads_for(&self, index: usize, ready: impl Iterator<Item = usize>) -> Option<usize> {
        let free = self.free_threads();
        let is_large = self.needs[index] > LARGE_FRACTION * self.options.memory;
        if !self.running.is_empty()
            && (free == 0 || is_large || !self.ledger.has_room(self.needs[index]))
        {
            return None;
        }
        let work = |index: usize| self.backlog.jobs[index].estimate.work;
        let fraction = if is_large { 1.0 } else { work(index) / ready.map(work).sum::<f64>() };
        Some(((fraction * free as f64 + 0.9) as usize).clamp(1, free))
    }

    fn collect(&mut self, index: usize, result: Result<(Finished, Solution), RunError>) {
        self.running.remove(&index);
        self.ledger.release(index);
        match result {
            Ok((finished, solution)) => {
                self.hold(index, solution);
                self.end(index, Ok(finished));
            }
            Err(RunError::Outgrown(bytes)) => {
                if bytes > self.needs[index] {
                    self.needs[index] = bytes;
                    self.waiting.push(index);
                } else {
                    // It had the memory that it asked for, so it was overdue.
                    self.deferrals.add_one();
                    self.deferred.insert(index);
                    self.waiting.insert(0, index);
                }
                (self.backlog.observer)(Event::Postponed { job: index });
            }
            Err(run_error) => self.end(index, Err(run_error.to_string())),
        }
    }

    fn end(&mut self, index: usize, record: Record) {
        self.backlog.end(index, record);
        let reference = self.backlog.jobs[index].reference;
        reference.inspect(|&reference| self.dependants[reference] -= 1);
        for job in reference.into_iter().chain([index]).filter(|&k| self.dependants[k] == 0) {
            if self.solutions.remove(&job).is_some() {
                self.ledger.release(job);
            }
        }
    }
}
