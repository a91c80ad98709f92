//! One job, on a pool of threads of its own, so that its time and memory are its own too.

use std::panic::{AssertUnwindSafe, catch_unwind};

use natconv_flow::{Outcome, Progress, Request, Solution, StepObserver};

use super::jobs::Job;
use super::memory::Meter;
use super::{Finished, Options, RunCost, Value, sampling};
use crate::Run;

/// Formulas are differentiated by recursion, and the fronts too.
const STACK: usize = 32 << 20;

/// What the scheduler grants a job.
pub(super) struct Grant<'a> {
    pub threads: usize,
    pub memory: f64,
    pub reference: Option<&'a Solution>,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    pub on_step: StepObserver<'a>,
}

impl Run {
    /// Solves this run alone, and its reference if it projects one. An error is its status.
    pub fn solve(&self, options: Options) -> Result<Solution, String> {
        let job = Job::new(&self.task, String::new());
        job.over_budget(options.memory).map_or(Ok(()), Err)?;
        let projected = self.task.reference().filter(|_| !self.task.is_nonlinear());
        let reference = projected.map(|reference| reference.solve(options)).transpose()?;
        let Options { threads, memory, .. } = options;
        let grant = Grant {
            threads,
            memory,
            reference: reference.as_ref(),
            progress: &|_| {},
            on_step: &|_, _, _| {},
        };
        execute(&job, &grant).map(|(_, solution)| solution)
    }
}

/// A run's numbers and its solution, or its status.
pub(super) fn execute(job: &Job, grant: &Grant) -> Result<(Finished, Solution), String> {
    let meter = Meter::new();
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(grant.threads)
        .stack_size(STACK)
        .start_handler(|_| meter.attach());
    let pool = builder
        .build()
        .map_err(|error| format!("cannot start {} threads: {error}", grant.threads))?;
    let run = || {
        let request = Request {
            reference: grant.reference,
            memory: grant.memory,
            progress: grant.progress,
            on_step: grant.on_step,
            ..job.task.request()
        };
        let Outcome { measurements, history, heat_imbalance, solution, cost, .. } =
            natconv_flow::solve(&request).map_err(|failure| failure.to_string())?;
        let [cpu_seconds, measuring] = cost.cpu_seconds;
        let cost = RunCost {
            phase_seconds: cost.seconds,
            cpu_seconds,
            solver_cpu_seconds: cpu_seconds - measuring,
            counts: [cost.counts.newton, cost.counts.linear, cost.counts.refreshes]
                .map(|count| count as u64),
            memory: meter.peak(),
            threads: grant.threads as u64,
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
            .map(|line| sampling::profile(job.task, line, &solution, grant.reference));
        let snapshot = job.is_pictured.then(|| sampling::snapshot(job.task, &solution));
        Ok((
            Finished {
                history,
                heat_imbalance,
                values: values.collect(),
                profiles: profiles.collect::<Result<_, _>>()?,
                cost,
                snapshot,
            },
            solution,
        ))
    };
    // A fault in one run must not cost the others.
    catch_unwind(AssertUnwindSafe(|| pool.install(run)))
        .unwrap_or_else(|_| Err("internal error in natconv".into()))
}
