//! One job from its start: the run that it starts from, and then its solve or its cycles.

use natconv_flow::discrete::Solution;
use natconv_flow::solve::Request;
use natconv_studies::{Finished, Run, Task};

use super::cache::{Cache, Stored};
use super::cycles::refine;
use super::execute::RunError;
use super::jobs::Job;
use super::solve::{Attempt, Threads, Turn, restore, solve};
use super::{Observer, Options};

/// `request` is the job's own, with its reference, its memory and who is told of its progress.
pub(super) fn attempt(
    job: &Job,
    request: Request,
    threads: Threads,
    cache: &Cache,
    observer: Observer,
) -> Attempt {
    let origin = job.task.origin().map(|origin| start(origin, job, request, threads, cache));
    let origin = match origin.transpose() {
        Ok(origin) => origin,
        Err(error) => return Attempt { result: Err(error), stored: Ok(()) },
    };
    let _turn = Turn::wait(job.task.key);
    let request = Request { origin: origin.as_ref(), ..request };
    let compute = if job.task.is_adaptive() { refine } else { solve };
    compute(job, request, threads, cache, observer)
}

/// The solution that a job starts from, out of the cache or else computed within the job's own memory
/// and threads.
fn start(
    origin: &Task,
    dependent: &Job,
    request: Request,
    threads: Threads,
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
    let compute = if origin.is_adaptive() { refine } else { solve };
    let compute = |_| {
        let (finished, solution) = compute(&job, request, threads, cache, &|_| {}).result?;
        // The accuracy of the start is part of what the dependent run promises.
        let shortfall = finished
            .bounds
            .into_iter()
            .filter(|own| own.uncertainty.is_ok())
            .find_map(|own| own.shortfall);
        shortfall.map_or(Ok(solution), |cause| Err(RunError::Failed(cause)))
    };
    restore(&job, cache).or_else(compute).map_err(RunError::of_origin)
}

/// Solves one run, and its reference if it projects one. An error is its status. Of a run with an
/// accuracy, the solution is that of the last cycle.
pub fn solve_alone(
    run: &Run,
    cache: &Cache,
    options: Options,
) -> Result<(Finished, Solution), String> {
    solve_task(&run.task, cache, options).map_err(|run_error| run_error.to_string())
}

fn solve_task(
    task: &Task,
    cache: &Cache,
    options: Options,
) -> Result<(Finished, Solution), RunError> {
    let job = Job { keeps_solution: true, ..Job::new(task, String::new()) };
    if let Some(kept) = cache.read(task.key, Stored::Run).zip(restore(&job, cache).ok()) {
        return Ok(kept);
    }
    job.over_budget(options.memory).map_or(Ok(()), |status| Err(RunError::Failed(status)))?;
    let projected = task.reference().filter(|_| !task.is_nonlinear());
    let reference = projected.map(|own| solve_task(&own.task, cache, options)).transpose()?;
    let reference = reference.as_ref().map(|own| &own.1);
    let request = Request { reference, memory: options.memory, ..task.request() };
    // A record without the errors from its reference must not pass for the study's own.
    let none = Cache::none();
    let cache = if task.reference().is_some() && reference.is_none() { &none } else { cache };
    attempt(&job, request, &|| options.threads, cache, &|_| {}).result
}
