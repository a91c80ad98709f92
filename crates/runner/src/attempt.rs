//! One job through the cache: from its latest checkpoint to its record and its files.

use std::sync::OnceLock;

use natconv_flow::discrete::Solution;

use natconv_flow::solve::{Checkpoint, Request};

use super::cache::{Cache, Stored};
use super::execute::{RunError, execute};
use super::export::Exporter;
use super::jobs::Job;
use super::{Event, Observer};
use natconv_studies::Finished;
use natconv_support::files::OutputError;

/// What came of a job, and whether that could be written.
pub(super) struct Attempt {
    pub result: Result<(Finished, Solution), RunError>,
    pub stored: Result<(), OutputError>,
}

/// `request` is the job's own, with its reference, its memory and who is told of its progress.
pub(super) fn attempt(
    job: &Job,
    request: Request,
    threads: usize,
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
    let result = execute(job, request, threads);
    let mut result = refused.get().map_or(result, |&bytes| Err(RunError::Outgrown(bytes)));
    let stored = match &mut result {
        Ok((finished, solution)) => store(job, cache, finished, solution),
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

fn store(
    job: &Job,
    cache: &Cache,
    finished: &mut Finished,
    solution: &Solution,
) -> Result<(), OutputError> {
    let key = job.task.key;
    if job.is_reference {
        cache.write(key, Stored::Solution, solution.state())?;
    }
    // Another study may want other lines of this run, or its picture.
    if let Some(earlier) = cache.read(key, Stored::Run) {
        finished.adopt_samples(earlier);
    }
    cache.write(key, Stored::Run, finished)
}

/// A reference's solution, from the cache.
pub(super) fn restore(reference: &Job, cache: &Cache) -> Result<Solution, RunError> {
    let task = reference.task;
    let coefficients = cache.read(task.key, Stored::Solution).ok_or(RunError::NoReference)?;
    let Request { domain, scheme, .. } = task.request();
    Solution::restore(domain, scheme.elements, coefficients).ok_or(RunError::NoReference)
}
