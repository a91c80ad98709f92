//! One solve through the cache: from its latest checkpoint to its record and its files.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};

use natconv_flow::discrete::Solution;
use natconv_flow::solve::{Checkpoint, Request};
use natconv_studies::{Finished, Record};
use natconv_support::files::OutputError;

use super::cache::{Cache, Stored};
use super::execute::{RunError, execute};
use super::export::Exporter;
use super::jobs::Job;
use super::{Event, Observer};

/// The threads that a job may take now. It asks before each solve, since other jobs may have ended.
pub(super) type Threads<'a> = &'a (dyn Fn() -> usize + Sync);

/// What came of a job, and whether that could be written.
pub(super) struct Attempt {
    pub result: Result<(Finished, Solution), RunError>,
    pub stored: Result<(), OutputError>,
}

/// The right to compute a task. The levels of a study all start from one run, which only the first
/// of them should compute.
pub(super) struct Turn(u128);

static TAKEN: (Mutex<BTreeSet<u128>>, Condvar) = (Mutex::new(BTreeSet::new()), Condvar::new());

impl Turn {
    pub fn wait(key: u128) -> Self {
        let taken = TAKEN.0.lock().unwrap_or_else(PoisonError::into_inner);
        drop(TAKEN.1.wait_while(taken, |taken| !taken.insert(key)));
        Self(key)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        TAKEN.0.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.0);
        TAKEN.1.notify_all();
    }
}

pub(super) fn solve(
    job: &Job,
    request: Request,
    threads: Threads,
    cache: &Cache,
    observer: Observer,
) -> Attempt {
    let (key, exporter) = (job.task.key, Exporter::new(job, cache));
    let notice = |text: String| observer(Event::Notice(&format!("{}: {text}", job.label)));
    let resume = || {
        let checkpoint = cache.read::<Checkpoint>(key, Stored::Checkpoint);
        let checkpoint = checkpoint.filter(|checkpoint| exporter.resume(checkpoint.step()))?;
        notice(format!("resuming from the checkpoint after step {}", checkpoint.step()));
        Some(checkpoint)
    };
    // A refusal is final, and nothing after it is kept: a fallback may have taken it for a failure.
    let refused = OnceLock::new();
    let reserve = |bytes: f64| {
        if refused.get().is_none() && !(request.reserve)(bytes) {
            refused.get_or_init(|| bytes);
        }
        refused.get().is_none()
    };
    let keep = |checkpoint: &Checkpoint| {
        exporter.save(checkpoint.step())?;
        if let steps @ [_, ..] = checkpoint.history() {
            observer(Event::History { key, steps, is_checkpoint: true });
            cache.write(key, Stored::History, steps)?;
        }
        cache.write(key, Stored::Checkpoint, checkpoint)
    };
    // The run goes on without it: by its end, the disk may have room again.
    let on_checkpoint = |checkpoint: &Checkpoint| {
        if refused.get().is_none()
            && let Err(error) = keep(checkpoint)
        {
            notice(format!("no checkpoint after step {}: {error}", checkpoint.step()));
        }
    };
    let request = Request {
        reserve: &reserve,
        resume: &resume,
        on_checkpoint: &on_checkpoint,
        on_step: &|step, time, state| exporter.step(step, time, state),
        ..request
    };
    let budget = request.memory;
    let result = execute(job, request, threads());
    let mut result = refused.get().map_or(result, |&bytes| Err(RunError::Outgrown(bytes)));
    let stored = match &mut result {
        Ok((finished, solution)) => store(
            job,
            cache,
            finished,
            Some(&*solution).filter(|_| job.is_reference || job.keeps_solution),
        ),
        Err(RunError::Failed(status)) => {
            cache.write(job.failure_key(budget), Stored::Failure, status)
        }
        Err(_) => Ok(()),
    };
    let exported = exporter.finish(result.as_ref().ok().map(|(_, solution)| solution));
    let stored = stored.and(exported);
    if result.is_ok() && stored.is_ok() {
        cache.remove(key, Stored::Checkpoint);
        cache.remove(key, Stored::History);
    }
    Attempt { result, stored }
}

pub(super) fn store(
    job: &Job,
    cache: &Cache,
    finished: &mut Finished,
    solution: Option<&Solution>,
) -> Result<(), OutputError> {
    let key = job.task.key;
    if let Some(solution) = solution {
        cache.write(key, Stored::Solution, solution.state())?;
    }
    // Another study may want other lines of this run, or its picture.
    if let Some(earlier) = cache.read(key, Stored::Run) {
        finished.adopt_samples(earlier);
    }
    cache.write(key, Stored::Run, finished)
}

/// The solution of a reference, or of a run that another starts from, out of the cache.
pub(super) fn restore(reference: &Job, cache: &Cache) -> Result<Solution, RunError> {
    let task = reference.task;
    let coefficients = cache.read(task.key, Stored::Solution).ok_or(RunError::NoReference)?;
    let Request { problem, domain, scheme, .. } = task.request();
    Solution::restore(problem, domain, scheme.elements, coefficients).ok_or(RunError::NoReference)
}

/// A job's record, if the cache has all that is asked of it.
pub(super) fn cached(
    job: &Job,
    cache: &Cache,
    budget: f64,
    needs_solution: bool,
) -> Option<Record> {
    let key = job.task.key;
    let Some(finished) = cache.read::<Finished>(key, Stored::Run) else {
        // The steps before a failure are worth exporting.
        return cache
            .read(job.failure_key(budget), Stored::Failure)
            .filter(|_| job.exports.is_empty())
            .map(Err);
    };
    let is_complete = job.lines.keys().all(|key| finished.profiles.contains_key(key))
        && (!job.is_pictured || finished.snapshot.is_some())
        && (!needs_solution || cache.read::<Vec<f64>>(key, Stored::Solution).is_some())
        && Exporter::new(job, cache).is_done();
    is_complete.then_some(Ok(finished))
}
