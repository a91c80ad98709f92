//! What is asked of one run.

use natconv_mesh::Domain;

use super::checkpoint::Checkpoint;
use super::failure::Failure;
use super::method::{Method, Purpose, Regime};
use crate::discrete::{Scales, Solution, has_thermal_null_space};
use crate::model::{Asked, Family, Member, Problem, Scheme};

/// How far iterations are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// Until the fields and the Nusselt numbers are within 0.001 %.
    Physical,
    /// Until the discretisation errors are, too.
    Errors,
    /// Until only round-off is left.
    RoundOff,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What it counts: `step` or `mesh`.
    pub stage: &'static str,
    /// Which one is under way, from 1.
    pub number: usize,
    /// How many there are.
    pub count: usize,
    /// The share of the work that is done.
    pub fraction: f64,
    /// The time at the end of the step that is under way, in a march.
    pub time: Option<f64>,
}

/// Takes a step's number, its time, and a way to get a copy of its state.
pub type StepObserver<'a> = &'a (dyn Fn(usize, f64, &dyn Fn() -> Solution) + Sync);

/// One run.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// What to solve.
    pub problem: &'a Problem,
    /// How.
    pub scheme: &'a Scheme,
    /// On which mesh.
    pub domain: &'a Domain,
    /// What to measure beyond the usual.
    pub asked: &'a Asked,
    /// The same run at other values of the parameter whose critical value is asked for.
    pub family: Option<&'a dyn Family>,
    /// A solution on the same domain to measure against, or to project.
    pub reference: Option<&'a Solution>,
    /// How far iterations are taken.
    pub accuracy: Accuracy,
    /// The linear solver to start with; `None` takes the fastest.
    pub method: Option<Method>,
    /// The bytes that a stronger solver may take, should the first fail.
    pub memory: f64,
    /// Asked before each preconditioner is built: for those bytes, or for none if the solver is
    /// still the first. A refusal ends the run, so it moves no value.
    pub reserve: &'a (dyn Fn(f64) -> bool + Sync),
    /// Told of each step.
    pub progress: &'a (dyn Fn(Progress) + Sync),
    /// Shown the initial state of an unsteady run, and the state after each step.
    pub on_step: StepObserver<'a>,
    /// Shown each checkpoint of a long unsteady run.
    pub on_checkpoint: &'a (dyn Fn(&Checkpoint) + Sync),
    /// Asked for a checkpoint of this very run to go on from.
    pub resume: &'a (dyn Fn() -> Option<Checkpoint> + Sync),
}

impl<'a> Request<'a> {
    /// A run with no reference, no memory limit and no observer.
    pub fn new(problem: &'a Problem, scheme: &'a Scheme, domain: &'a Domain) -> Self {
        let accuracy = if problem.exact.is_some() { Accuracy::Errors } else { Accuracy::Physical };
        Self {
            problem,
            scheme,
            domain,
            asked: Asked::NOTHING,
            family: None,
            reference: None,
            accuracy,
            method: None,
            memory: f64::INFINITY,
            reserve: &|_| true,
            progress: &|_| {},
            on_step: &|_, _, _| {},
            on_checkpoint: &|_| {},
            resume: &|| None,
        }
    }

    /// The same request for another member of its family.
    pub(crate) fn of(self, Member { problem, scheme, domain, asked }: &'a Member) -> Self {
        Self { problem, scheme, domain, asked, progress: &|_| {}, ..self }
    }

    /// Takes this many bytes in all, or ends the run.
    pub(super) fn claim(&self, bytes: f64) -> Result<(), Failure> {
        if bytes > self.memory {
            return Err(Failure::Eigenvalue("the search needs more memory than the budget".into()));
        }
        (self.reserve)(bytes).then_some(()).ok_or(Failure::Outgrown(bytes))
    }

    pub(super) fn scales(&self, domain: &Domain) -> Scales {
        Scales::of(self.problem, self.scheme, domain)
    }

    /// The method that a solve on a mesh starts with. That mesh may be coarser than the request's own.
    pub(super) fn first_method(&self, domain: &Domain, purpose: Purpose) -> Method {
        let Self { problem, scheme, .. } = *self;
        let needs_factors =
            has_thermal_null_space(problem, scheme, domain) || problem.material.has_solid();
        let regime =
            Regime { problem, scales: &self.scales(domain), domain, purpose, needs_factors };
        let asked = self.method.filter(|_| domain == self.domain && !regime.wants_exact_inverse());
        asked.unwrap_or_else(|| regime.choose())
    }
}
