//! One job, on a pool of threads of its own, so that its time and memory are its own too.

use std::panic::{AssertUnwindSafe, catch_unwind};

use natconv_flow::{Failure, Outcome, Request, Solution};
use serde::{Deserialize, Serialize};

use super::jobs::Job;
use super::memory::Meter;
use super::{Finished, Options, RunCost, Value, sampling};
use crate::Run;

/// Formulas are differentiated by recursion, and the fronts too.
const STACK: usize = 32 << 20;

/// Why a job has no numbers.
#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
pub(super) enum Setback {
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

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Outgrown(bytes) => Self::Outgrown(bytes),
            _ => Self::Failed(failure.to_string()),
        }
    }
}

impl Run {
    /// Solves this run alone, and its reference if it projects one. An error is its status.
    pub fn solve(&self, options: Options) -> Result<Solution, String> {
        let job = Job::new(&self.task, String::new());
        job.over_budget(options.memory).map_or(Ok(()), Err)?;
        let projected = self.task.reference().filter(|_| !self.task.is_nonlinear());
        let reference = projected.map(|reference| reference.solve(options)).transpose()?;
        let request = Request {
            reference: reference.as_ref(),
            memory: options.memory,
            ..self.task.request()
        };
        let result = execute(&job, request, options.threads);
        result.map(|(_, solution)| solution).map_err(|setback| setback.to_string())
    }
}

/// A run's numbers and its solution.
pub(super) fn execute(
    job: &Job,
    request: Request,
    threads: usize,
) -> Result<(Finished, Solution), Setback> {
    let meter = Meter::new();
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK)
        .start_handler(|_| meter.attach());
    let pool = builder
        .build()
        .map_err(|error| Setback::Broken(format!("cannot start {threads} threads: {error}")))?;
    let run = || {
        let Outcome { measurements, history, heat_imbalance, route, solution, cost, .. } =
            natconv_flow::solve(&request)?;
        let [cpu_seconds, measuring] = cost.cpu_seconds;
        let cost = RunCost {
            phase_seconds: cost.seconds,
            cpu_seconds,
            solver_cpu_seconds: cpu_seconds - measuring,
            counts: [cost.counts.newton, cost.counts.linear, cost.counts.refreshes]
                .map(|count| count as u64),
            memory: meter.peak(),
            threads: threads as u64,
            solver: cost.method.to_string(),
        };
        let values = measurements.into_iter().map(|m| Value {
            quantity: m.quantity,
            value: m.value,
            round_off: m.round_off,
        });
        let profiles = job
            .lines
            .iter()
            .map(|line| sampling::profile(job.task, line, &solution, request.reference));
        let snapshot = job.is_pictured.then(|| sampling::snapshot(job.task, &solution));
        let (values, profiles) = (values.collect(), profiles.collect());
        Ok((
            Finished { history, heat_imbalance, route, values, profiles, cost, snapshot },
            solution,
        ))
    };
    // A fault in one run must not cost the others.
    catch_unwind(AssertUnwindSafe(|| pool.install(run)))
        .unwrap_or_else(|_| Err(Setback::Broken("internal error in natconv".into())))
}
