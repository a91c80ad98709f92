//! Which job runs when, and on how many threads.
//!
//! The largest job that is ready and fits goes first. It gets the share of the threads that it has
//! of the work that is left: small runs go side by side, and a lone large one gets them all. No
//! value depends on these choices.

use std::sync::{Arc, mpsc};

use natconv_flow::{Progress, Solution};

use super::execute::{Grant, execute};
use super::export::Exporter;
use super::jobs::{Job, distinct_jobs};
use super::{Cache, Finished, Record, Results};
use crate::{OutputError, Study};

/// Jobs that need more of the budget than this run alone.
const LARGE_SHARE: f64 = 0.2;

/// How to run.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The number of threads in all.
    pub threads: usize,
    /// The bytes that all runs together may take.
    pub memory: f64,
    /// Whether to compute runs that the cache holds.
    pub is_fresh: bool,
}

/// Every core, and the default budget.
impl Default for Options {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            memory: super::default_memory(),
            is_fresh: false,
        }
    }
}

/// What an observer is told. Jobs are numbered by their place in `Planned`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the variants' own lines say it")]
pub enum Event<'a> {
    /// The relative work of each job, which is zero for the `cached` ones.
    Planned { work: &'a [f64], cached: usize },
    /// A job has started.
    Started { job: usize, label: &'a str },
    /// It has come to a time step, or to the next mesh.
    Advanced { job: usize, stage: &'a str, number: usize, count: usize, fraction: f64 },
    /// It has ended, or could not start.
    Ended { job: usize, label: &'a str, record: &'a Record },
}

/// Computes every run of `studies` that the cache does not hold.
pub fn run_studies(
    studies: &[Study],
    cache: &Cache,
    options: Options,
    observer: &(dyn Fn(Event) + Sync),
) -> Result<Results, OutputError> {
    let jobs = distinct_jobs(studies);
    let mut schedule = Schedule::new(&jobs, cache, options, observer);
    let (sender, receiver) = mpsc::channel();
    let mut first_error = None;
    std::thread::scope(|scope| {
        loop {
            while let Some((index, threads)) =
                first_error.is_none().then(|| schedule.start_next()).flatten()
            {
                let (job, sender) = (&jobs[index], sender.clone());
                let reference =
                    job.reference.and_then(|reference| schedule.solutions[reference].clone());
                scope.spawn(move || {
                    let progress = |Progress { stage, number, count, fraction }| {
                        observer(Event::Advanced { job: index, stage, number, count, fraction })
                    };
                    let exporter = Exporter::new(&job.exports, job.task.steps());
                    let result = execute(
                        job,
                        &Grant {
                            threads,
                            memory: options.memory,
                            reference: reference.as_deref(),
                            progress: &progress,
                            on_step: &|step, time, state| exporter.step(step, time, state),
                        },
                    );
                    let stored = result.as_ref().map_or(Ok(()), |(finished, solution)| {
                        store(cache, job, finished, solution)
                    });
                    let stored =
                        stored.and(exporter.finish(result.as_ref().ok().map(|result| &result.1)));
                    sender.send((index, result, stored)).ok();
                });
            }
            let Some((index, result, stored)) =
                (!schedule.running.is_empty()).then(|| receiver.recv().ok()).flatten()
            else {
                break;
            };
            first_error = first_error.take().or(stored.err());
            let (record, solution) = match result {
                Ok((finished, solution)) => (Ok(finished), Some(Arc::new(solution))),
                Err(status) => (Err(status), None),
            };
            schedule.solutions[index] = solution;
            schedule.end(index, record);
        }
    });
    let records =
        jobs.iter().zip(schedule.records).filter_map(|(job, record)| Some((job.task.key, record?)));
    first_error.map_or(Ok(Results(records.collect())), Err)
}

fn store(
    cache: &Cache,
    job: &Job,
    finished: &Finished,
    solution: &Solution,
) -> Result<(), OutputError> {
    if job.is_reference {
        cache.write(job.task.key, "solution", solution.coefficients())?;
    }
    cache.write(job.task.key, "run", finished)
}

struct Schedule<'a> {
    jobs: &'a [Job<'a>],
    cache: &'a Cache,
    options: Options,
    observer: &'a (dyn Fn(Event) + Sync),
    records: Vec<Option<Record>>,
    /// The references that some job still needs.
    solutions: Vec<Option<Arc<Solution>>>,
    /// How many unfinished jobs need each job's solution.
    dependants: Vec<usize>,
    /// The next job is last.
    waiting: Vec<usize>,
    /// Each job that is under way, and its threads.
    running: Vec<(usize, usize)>,
}

impl<'a> Schedule<'a> {
    fn new(
        jobs: &'a [Job],
        cache: &'a Cache,
        options: Options,
        observer: &'a (dyn Fn(Event) + Sync),
    ) -> Self {
        let cached = |job: &Job| {
            cache
                .read::<Finished>(job.task.key, "run")
                .filter(|finished| job.is_served_by(finished))
        };
        let mut records: Vec<_> = jobs
            .iter()
            .map(|job| if options.is_fresh { None } else { cached(job).map(Ok) })
            .collect();
        let (mut dependants, solutions) = (vec![0; jobs.len()], vec![None; jobs.len()]);
        for index in (0..jobs.len()).rev() {
            if dependants[index] > 0 {
                records[index].take_if(|_| {
                    cache.read::<Vec<f64>>(jobs[index].task.key, "solution").is_none()
                });
            }
            jobs[index]
                .reference
                .filter(|_| records[index].is_none())
                .into_iter()
                .for_each(|reference| dependants[reference] += 1);
        }
        let work: Vec<f64> = jobs
            .iter()
            .zip(&records)
            .map(|(job, record)| if record.is_some() { 0.0 } else { job.estimate.work })
            .collect();
        let mut waiting: Vec<usize> =
            (0..jobs.len()).filter(|&index| records[index].is_none()).collect();
        waiting.sort_by(|&a, &b| work[a].total_cmp(&work[b]).then(b.cmp(&a)));
        observer(Event::Planned { work: &work, cached: jobs.len() - waiting.len() });
        Self {
            jobs,
            cache,
            options,
            observer,
            records,
            solutions,
            dependants,
            waiting,
            running: vec![],
        }
    }

    /// The next job to start and its threads. Jobs that can never start get their status.
    fn start_next(&mut self) -> Option<(usize, usize)> {
        loop {
            let (held, most) = (self.held_references(), self.options.threads.max(2));
            // A sweep has a reference for each point, and they must not all pile up in memory.
            let is_ready = |&index: &usize| match self.jobs[index].reference {
                Some(reference) => {
                    self.records[reference].is_some()
                        && (held < most || self.solutions[reference].is_some())
                }
                None => held < most || self.dependants[index] == 0,
            };
            let place = self.waiting.iter().rposition(is_ready)?;
            let index = self.waiting[place];
            if let Some(status) = self.obstacle(index) {
                self.waiting.remove(place);
                self.end(index, Err(status));
                continue;
            }
            let threads = self.threads_for(index, self.waiting.iter().copied().filter(is_ready))?;
            self.waiting.remove(place);
            if !self.jobs[index].reference.is_none_or(|reference| self.restore(reference)) {
                self.end(index, Err("the reference was removed from the cache".into()));
                continue;
            }
            self.running.push((index, threads));
            (self.observer)(Event::Started { job: index, label: &self.jobs[index].label });
            return Some((index, threads));
        }
    }

    /// The references that are in memory or being computed.
    fn held_references(&self) -> usize {
        self.solutions.iter().flatten().count()
            + self.running.iter().filter(|running| self.dependants[running.0] > 0).count()
    }

    /// Brings a finished reference into memory, and returns whether that worked.
    fn restore(&mut self, reference: usize) -> bool {
        let task = self.jobs[reference].task;
        let read = || {
            Solution::restore(
                &task.domain,
                task.scheme.elements,
                self.cache.read(task.key, "solution")?,
            )
        };
        self.solutions[reference] =
            self.solutions[reference].take().or_else(|| read().map(Arc::new));
        self.solutions[reference].is_some()
    }

    fn obstacle(&self, index: usize) -> Option<String> {
        let (job, budget) = (&self.jobs[index], self.options.memory);
        if let Some(Some(Err(status))) = job.reference.map(|reference| &self.records[reference]) {
            return Some(format!("the reference failed: {status}"));
        }
        job.over_budget(budget)
    }

    /// `None` if the job must wait for others to end.
    fn threads_for(&self, index: usize, ready: impl Iterator<Item = usize>) -> Option<usize> {
        let Options { threads, memory, .. } = self.options;
        let estimate = |index: usize| self.jobs[index].estimate;
        let free = threads - self.running.iter().map(|running| running.1).sum::<usize>();
        let kept = (0..self.jobs.len())
            .filter(|&k| self.solutions[k].is_some())
            .map(|k| self.jobs[k].task.solution_memory());
        let held: f64 =
            self.running.iter().map(|running| estimate(running.0).memory).chain(kept).sum();
        let is_large = estimate(index).memory > LARGE_SHARE * memory;
        if !self.running.is_empty()
            && (free == 0 || is_large || held + estimate(index).memory > memory)
        {
            return None;
        }
        let share = if is_large {
            1.0
        } else {
            estimate(index).work / ready.map(|k| estimate(k).work).sum::<f64>()
        };
        Some(((share * free as f64 + 0.9) as usize).clamp(1, free))
    }

    fn end(&mut self, index: usize, record: Record) {
        (self.observer)(Event::Ended {
            job: index,
            label: &self.jobs[index].label,
            record: &record,
        });
        self.records[index] = Some(record);
        self.running.retain(|running| running.0 != index);
        if let Some(reference) = self.jobs[index].reference {
            self.dependants[reference] -= 1;
        }
        for job in [Some(index), self.jobs[index].reference].into_iter().flatten() {
            self.solutions[job].take_if(|_| self.dependants[job] == 0);
        }
    }
}
