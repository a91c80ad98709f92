//! One job through the cache: from its latest checkpoint to its record and its files.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};

use natconv_flow::discrete::Solution;

use natconv_flow::solve::{Checkpoint, Request};

use super::cache::{Cache, Stored};
use super::execute::{RunError, execute};
use super::export::Exporter;
use super::jobs::Job;
use super::{Event, Observer};
use natconv_studies::{Finished, Task};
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
    let origin = match job
        .task
        .origin()
        .map(|origin| start(origin, job, request, threads, cache))
        .transpose()
    {
        Ok(origin) => origin,
        Err(error) => return Attempt { result: Err(error), stored: Ok(()) },
    };
    let _turn = Turn::wait(job.task.key);
    solve(job, Request { origin: origin.as_ref(), ..request }, threads, cache, observer)
}

/// The solution that a job starts from, out of the cache or else computed within the job's own
/// memory and threads.
fn start(
    origin: &Task,
    dependent: &Job,
    request: Request,
    threads: usize,
    cache: &Cache,
) -> Result<Solution, RunError> {
    let job = Job { keeps_solution: true, ..Job::new(origin, dependent.label.clone()) };
    if let Ok(solution) = restore(&job, cache) {
        return Ok(solution);
    }
    let earlier =
        origin.origin().map(|own| start(own, dependent, request, threads, cache)).transpose()?;
    let _turn = Turn::wait(origin.key);
    let Request { memory, reserve, progress, .. } = request;
    let request =
        Request { origin: earlier.as_ref(), memory, reserve, progress, ..origin.request() };
    let compute =
        |_| solve(&job, request, threads, cache, &|_| {}).result.map(|(_, solution)| solution);
    restore(&job, cache).or_else(compute).map_err(RunError::of_origin)
}

/// The right to compute a task. The levels of a study all start from one run, which only the first
/// of them should compute.
struct Turn(u128);

static TAKEN: (Mutex<BTreeSet<u128>>, Condvar) = (Mutex::new(BTreeSet::new()), Condvar::new());

impl Turn {
    fn wait(key: u128) -> Self {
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

fn solve(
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
    if job.is_reference || job.keeps_solution {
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
