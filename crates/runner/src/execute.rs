//! One job, on a pool of threads of its own, so that its time and memory are its own too.

use natconv_flow::measure::{Line, MEAN_STATE};
use natconv_flow::model::{Scheme, Stepping};
use std::panic::{AssertUnwindSafe, catch_unwind};

use natconv_flow::discrete::{Scene, Solution};
use natconv_flow::measure::{self, Outcome};
use natconv_flow::solve::{Failure, Request};
use serde::{Deserialize, Serialize};

use super::jobs::Job;
use super::memory::Meter;
use natconv_studies::Finished;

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

/// A run's numbers and its solution.
pub(super) fn execute(
    job: &Job,
    request: Request,
    threads: usize,
) -> Result<(Finished, Solution), RunError> {
    in_pool(threads, |meter| {
        let Outcome {
            measurements,
            absences,
            caveats,
            backflow,
            wall_profiles,
            history,
            heat_imbalance,
            heat_balance,
            quadrature_error,
            shifted_volume,
            is_staircase,
            frames,
            route,
            growth_rate,
            spectrum,
            domain,
            solution,
            time,
            steps,
            indicators,
            unsteadiness,
            ranges,
            diagram,
            pattern,
            cost,
            ..
        } = measure::run(&Request { is_filmed: job.is_pictured, ..request })?;
        let memory = meter.peak();
        let h = job.task.reference().map_or(job.task.h(), |r| r.task.h().min(job.task.h()));
        // An event may have ended the march early, and a flow that does not settle is shown by its mean.
        let ended = request.scheme.time.map(|own| Stepping { end: time, ..own });
        let scheme = &Scheme { time: ended, ..*request.scheme };
        let mean = solution.modes().find(|(name, _)| *name == MEAN_STATE).map(|(_, state)| state);
        let (shown, error) =
            (mean.as_ref().unwrap_or(&solution), unsteadiness.as_ref().map(|own| own.state_error));
        let profile = |line: &Line| {
            line.profile(&Request { scheme, ..request }, shown, h).blurred_by(error.unwrap_or(0.0))
        };
        let profiles = job.lines.iter().map(|(&key, line)| (key, profile(line))).collect();
        let Request { problem, asked, .. } = request;
        let scene =
            Scene { problem, domain: &domain, solution: shown, formulas: &asked.shown, time };
        let snapshot = job.is_pictured.then(|| scene.snapshot());
        let modes = solution.modes().filter(|(name, _)| job.is_pictured && *name != MEAN_STATE);
        let modes = modes
            .map(|(_, mode)| Scene { solution: &mode, formulas: &[], ..scene }.snapshot())
            .collect();
        Ok((
            Finished {
                measurements,
                absences,
                caveats,
                backflow,
                profiles,
                wall_profiles,
                history,
                heat_imbalance,
                heat_balance,
                quadrature_error,
                shifted_volume,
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
                time,
                steps,
                unsteadiness,
                ranges,
                indicators,
                diagram,
                pattern,
                bounds: vec![],
                cycles: vec![],
                wireframe: vec![],
            },
            solution,
        ))
    })
}

/// Does some `work` that is no run on so many threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, String> {
    Ok(pool(threads, None)?.install(work))
}

fn pool(threads: usize, meter: Option<&'static Meter>) -> Result<rayon::ThreadPool, String> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK);
    let pool = builder.start_handler(move |_| meter.into_iter().for_each(Meter::attach)).build();
    pool.map_err(|error| format!("cannot start {threads} threads: {error}"))
}

/// Does some `work` on a pool of its own, whose memory it can meter.
pub(super) fn in_pool<T: Send>(
    threads: usize,
    work: impl FnOnce(&Meter) -> Result<T, RunError> + Send,
) -> Result<T, RunError> {
    let meter = Meter::new();
    let pool = pool(threads, Some(meter)).map_err(RunError::Broken)?;
    // A panic in one run must not cost the others.
    catch_unwind(AssertUnwindSafe(|| pool.install(|| work(meter))))
        .unwrap_or_else(|_| Err(RunError::Broken("internal error in natconv".into())))
}
