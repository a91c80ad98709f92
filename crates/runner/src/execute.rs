//! One job, on a pool of threads of its own, so that its time and memory are its own too.

use std::panic::{AssertUnwindSafe, catch_unwind};

use natconv_flow::discrete::{Snapshot, Solution};
use natconv_flow::measure::{self, Outcome};
use natconv_flow::solve::{Failure, Request};
use serde::{Deserialize, Serialize};

use super::Options;
use super::jobs::Job;
use super::memory::Meter;
use natconv_studies::{Finished, Run, Task};

/// Formulas are differentiated by recursion, and the fronts too.
const STACK: usize = 32 << 20;

/// Why a job has no numbers.
#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
pub(super) enum RunError {
    /// The solve failed, and would again.
    #[error("{0}")]
    Failed(String),
    /// Something else did.
    #[error("{0}")]
    Broken(String),
    /// It must start again with this many bytes.
    #[error("{}", Failure::Outgrown(*.0))]
    Outgrown(f64),
    #[error("the reference was removed from the cache")]
    NoReference,
}

impl RunError {
    /// The error of a run whose start has failed in this way.
    pub fn of_origin(self) -> Self {
        match self {
            Self::Failed(cause) => {
                Self::Failed(format!("the study to start from has failed: {cause}"))
            }
            other => other,
        }
    }
}

impl From<Failure> for RunError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Outgrown(bytes) => Self::Outgrown(bytes),
            _ => Self::Failed(failure.to_string()),
        }
    }
}

/// Solves one run, and its reference if it projects one. An error is its status.
pub fn solve_alone(run: &Run, options: Options) -> Result<Solution, String> {
    solve_task(&run.task, options).map_err(|run_error| run_error.to_string())
}

fn solve_task(task: &Task, options: Options) -> Result<Solution, RunError> {
    let job = Job::new(task, String::new());
    job.over_budget(options.memory).map_or(Ok(()), |status| Err(RunError::Failed(status)))?;
    let projected = task.reference().filter(|_| !task.is_nonlinear());
    let reference = projected.map(|reference| solve_task(&reference.task, options)).transpose()?;
    let origin = task
        .origin()
        .map(|origin| solve_task(origin, options))
        .transpose()
        .map_err(RunError::of_origin)?;
    let request = Request {
        reference: reference.as_ref(),
        origin: origin.as_ref(),
        memory: options.memory,
        ..task.request()
    };
    execute(&job, request, options.threads).map(|(_, solution)| solution)
}

/// A run's numbers and its solution.
pub(super) fn execute(
    job: &Job,
    request: Request,
    threads: usize,
) -> Result<(Finished, Solution), RunError> {
    let meter = Meter::new();
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK)
        .start_handler(|_| meter.attach());
    let pool = builder
        .build()
        .map_err(|error| RunError::Broken(format!("cannot start {threads} threads: {error}")))?;
    let run = || {
        let Outcome {
            measurements,
            absences,
            caveats,
            backflow,
            history,
            heat_imbalance,
            heat_balance,
            quadrature_error,
            is_staircase,
            frames,
            route,
            growth_rate,
            spectrum,
            domain,
            solution,
            cost,
            ..
        } = measure::run(&request)?;
        let memory = meter.peak();
        let h = job.task.reference().map_or(job.task.h(), |r| r.task.h().min(job.task.h()));
        let profiles = job
            .lines
            .iter()
            .map(|(&key, line)| (key, line.profile(&request, &solution, h)))
            .collect();
        let end = request.scheme.time.map_or(0.0, |time| time.end);
        let snapshot =
            job.is_pictured.then(|| Snapshot::new(&domain, &solution, &request.asked.shown, end));
        let modes = solution.modes().filter(|_| job.is_pictured);
        let modes = modes.map(|(_, mode)| Snapshot::new(&domain, &mode, &[], end)).collect();
        let frames = if job.is_pictured { frames } else { vec![] };
        Ok((
            Finished {
                measurements,
                absences,
                caveats,
                backflow,
                profiles,
                history,
                heat_imbalance,
                heat_balance,
                quadrature_error,
                is_staircase,
                frames,
                modes,
                route,
                growth_rate,
                spectrum,
                cost,
                memory,
                threads,
                snapshot,
            },
            solution,
        ))
    };
    // A panic in one run must not cost the others.
    catch_unwind(AssertUnwindSafe(|| pool.install(run)))
        .unwrap_or_else(|_| Err(RunError::Broken("internal error in natconv".into())))
}
