//! A job with an accuracy. Each of its cycles is a solve of its own in the cache, so a command that is
//! killed, or that asks for more, goes on from those that there are.

use natconv_flow::discrete::{Scene, Solution};
use natconv_flow::measure::growth_rate;
use natconv_flow::solve::{Progress, Request};
use natconv_studies::{Finished, Refinement, Task};
use natconv_support::files::OutputError;

use super::cache::{Cache, Stored};
use super::execute::{RunError, in_pool};
use super::export::Exporter;
use super::jobs::Job;
use super::solve::{Attempt, Threads, Turn, cached, solve, store};
use super::{Event, Observer};

/// A job that outgrows its memory asks for this many times what its next cycle needs.
const HEADROOM: f64 = 3.0;

/// The cycles of one job, as they are computed.
struct Cycles<'a> {
    job: &'a Job<'a>,
    /// The job's own request.
    request: Request<'a>,
    threads: Threads<'a>,
    cache: &'a Cache,
    observer: Observer<'a>,
    /// The solution of the latest cycle that has converged, unless that was in the cache.
    solution: Option<Solution>,
    stored: Result<(), OutputError>,
}

/// Refines until the job has its accuracy, or can get no further.
pub(super) fn refine(
    job: &Job,
    request: Request,
    threads: Threads,
    cache: &Cache,
    observer: Observer,
) -> Attempt {
    let mut cycles =
        Cycles { job, request, threads, cache, observer, solution: None, stored: Ok(()) };
    let result = cycles.run();
    Attempt { result, stored: cycles.stored }
}

impl<'a> Cycles<'a> {
    fn run(&mut self) -> Result<(Finished, Solution), RunError> {
        let mut refinement = Refinement::new(self.job.task).ok_or(RunError::NoReference)?;
        let mut is_cut_short = false;
        while let Some(step) = refinement.next_step() {
            let job = self.job_of(&step.task);
            if let Some(status) = job.over_budget(self.request.memory) {
                refinement.stop(format!(
                    "refinement stopped at the memory budget: the next cycle {status}"
                ));
                is_cut_short = true;
                continue;
            }
            let turn = Turn::wait(step.task.key);
            let known =
                cached(&job, self.cache, self.request.memory, true).filter(|_| !self.job.is_fresh);
            let (record, solution) = match known {
                Some(record) => (record, None),
                None => match self.compute(&job, &refinement, step.has_guess) {
                    Ok((finished, solution)) => (Ok(finished), Some(solution)),
                    Err(RunError::Failed(status)) => (Err(status), None),
                    Err(other) => return Err(other),
                },
            };
            drop((turn, job));
            let is_unsteady = |own: &Finished| own.unsteadiness.is_some();
            if record.as_ref().is_ok_and(is_unsteady)
                && !refinement.latest().is_some_and(|own| is_unsteady(own.1))
            {
                let text = format!(
                    "{}: the flow does not settle, so its values are means over time",
                    self.job.label
                );
                (self.observer)(Event::Notice(&text));
            }
            let key = step.task.key;
            refinement.note(step, record);
            if refinement.latest().is_some_and(|(task, _)| task.key == key) {
                self.solution = solution;
            }
        }
        let mut finished = refinement.record().map_err(RunError::Failed)?;
        let solution = self.finish(&refinement, &mut finished)?;
        // A later command may have more memory.
        if !is_cut_short {
            self.keep(store(self.job, self.cache, &mut finished, None));
        }
        Ok((finished, solution))
    }

    fn keep(&mut self, stored: Result<(), OutputError>) {
        self.stored = std::mem::replace(&mut self.stored, Ok(())).and(stored);
    }

    /// The job of one cycle. Only the last of a steady flow is pictured, once it is known to be that.
    fn job_of<'b>(&self, task: &'b Task) -> Job<'b>
    where
        'a: 'b,
    {
        let Request { scheme, asked, .. } = task.request();
        let has_more_to_show = scheme.time.is_some()
            || asked.stability.is_some()
            || asked.averaging.is_some()
            || asked.branching.is_some();
        Job {
            lines: self.job.task.lines().iter().map(|(key, line)| (*key, line)).collect(),
            is_pictured: self.job.is_pictured && has_more_to_show,
            keeps_solution: true,
            owner: self.job.owner,
            ..Job::new(task, self.job.label.clone())
        }
    }

    /// The solution of the latest cycle that has converged.
    fn take_solution(&mut self, refinement: &Refinement) -> Result<Solution, RunError> {
        let restored = || {
            let (task, finished) = refinement.latest()?;
            let Request { problem, scheme, .. } = task.request();
            let domain = task.domain_after(finished.indicators.len() - 1);
            Solution::restore(
                problem,
                domain,
                scheme.elements,
                self.cache.read(task.key, Stored::Solution)?,
            )
        };
        self.solution.take().or_else(restored).ok_or(RunError::NoReference)
    }

    fn compute(
        &mut self,
        job: &Job,
        refinement: &Refinement,
        has_guess: bool,
    ) -> Result<(Finished, Solution), RunError> {
        let Request { origin, memory, reserve, progress, .. } = self.request;
        let needed = job.task.memory();
        if !reserve(needed) {
            return Err(RunError::Outgrown(memory.min(HEADROOM * needed)));
        }
        let cycle = Some(refinement.standing());
        let progress = &|own: Progress| progress(Progress { cycle, ..own });
        progress(Progress::new("mesh", 1, 1, 0.0));
        if has_guess {
            self.solution = Some(self.take_solution(refinement)?);
        }
        if self.job.is_fresh {
            job.forget(self.cache, memory);
        }
        let guess = self.solution.as_ref().filter(|_| has_guess);
        let request = Request { origin, memory, reserve, progress, guess, ..job.task.request() };
        let Attempt { result, stored } =
            solve(job, request, self.threads, self.cache, self.observer);
        self.keep(stored);
        result
    }

    /// Adds what only the last cycle needs: the check for a growing mode, the pictures and the files.
    fn finish(
        &mut self,
        refinement: &Refinement,
        finished: &mut Finished,
    ) -> Result<Solution, RunError> {
        let (task, cycle) = refinement.latest().ok_or(RunError::NoReference)?;
        let exported = Job { exports: self.job.exports.clone(), ..self.job_of(task) };
        // No march keeps its steps, so one whose files are wanted is taken again.
        if task.steps().is_some() && !Exporter::new(&exported, self.cache).is_done() {
            self.solution = Some(self.compute(&exported, refinement, false)?.1);
        }
        let solution = self.take_solution(refinement)?;
        if task.steps().is_none() {
            self.keep(Exporter::new(&exported, self.cache).finish(Some(&solution)));
        }
        let Request { origin, memory, reserve, .. } = self.request;
        let request = Request { origin, memory, reserve, ..task.request() };
        let domain = task.domain_after(cycle.indicators.len() - 1);
        in_pool((self.threads)(), |_| {
            finished.growth_rate = growth_rate(&request, &solution)?;
            if self.job.is_pictured {
                let (problem, formulas) = (request.problem, &request.asked.shown);
                let scene =
                    Scene { problem, domain, solution: &solution, formulas, time: cycle.time };
                finished.snapshot.get_or_insert_with(|| scene.snapshot());
                finished.wireframe = domain.wireframe();
            }
            Ok(())
        })?;
        Ok(solution)
    }
}
