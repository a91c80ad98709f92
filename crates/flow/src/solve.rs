//! One run from start to end: solve, then measure.

use natconv_fem::{Integration, Lanes};
use natconv_mesh::Domain;
use natconv_solvers::Counts;

use crate::cost::Stopwatch;
use crate::errors::{Errors, Exact};
use crate::nusselt::{WallHeat, wall_temperatures};
use crate::scales::Scales;
use crate::spaces::ByKind;
use crate::system::System;
use crate::weak_form::Form;
use crate::{
    Checkpoint, Cost, Failure, Method, Phase, Problem, Scheme, Solution, steady, unsteady,
};

/// A value within this factor of the estimated round-off is taken to be round-off.
const ROUND_OFF_MARGIN: f64 = 1e3;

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
    /// A solution on the same domain to measure against, or to project.
    pub reference: Option<&'a Solution>,
    /// How far iterations are taken.
    pub accuracy: Accuracy,
    /// The linear solver to start with; `None` takes the fastest.
    pub method: Option<Method>,
    /// The bytes that a stronger solver may take, should the first fail.
    pub memory: f64,
    /// Asked for those bytes before they are taken. A refusal ends the run, so it moves no value.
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

    /// Whether the equations leave the temperature's mean open.
    pub(crate) fn is_heat_floating(&self) -> bool {
        self.scheme.elements.temperature.is_some()
            && self.scheme.time.is_none()
            && !self.problem.holds_any_temperature(self.domain)
    }

    pub(crate) fn scales(&self, domain: &Domain) -> Scales {
        Scales::new(Form::new(self.problem, self.scheme), self.scheme.elements, domain)
    }

    pub(crate) fn first_method(&self, domain: &Domain) -> Method {
        let asked = self.method.filter(|_| domain == self.domain);
        asked.unwrap_or_else(|| {
            Method::choose(&self.scales(domain), domain, self.is_heat_floating())
        })
    }
}

/// A number that a run yields.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// Its name, such as `u_l2` or `nusselt:left`.
    pub quantity: String,
    /// Its value.
    pub value: f64,
    /// Values and differences below this are round-off.
    pub round_off: f64,
}

/// How a steady flow was reached from its first guess, on the run's own mesh or a coarser one.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[non_exhaustive]
pub enum Route {
    /// By Newton's method alone, as a time step is.
    Newton,
    /// By following the flow until it settled.
    PseudoTime,
    /// By continuation in the convection terms, since the flow did not settle.
    Continuation,
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Newton => "newton",
            Self::PseudoTime => "pseudo-time",
            Self::Continuation => "continuation",
        })
    }
}

/// What a run yields.
#[non_exhaustive]
pub struct Outcome {
    /// The errors, the Nusselt numbers and the walls' temperatures; or else the kinetic energy.
    pub measurements: Vec<Measurement>,
    /// Times of an unsteady run, each with its Nusselt numbers.
    pub history: Vec<(f64, Vec<f64>)>,
    /// The share of the heat that is not accounted for, at the end of a run whose walls are at rest.
    pub heat_imbalance: Option<f64>,
    /// How a steady flow was reached.
    pub route: Route,
    /// The final state.
    pub solution: Solution,
    /// The work that it took.
    pub cost: Cost,
}

/// A converged state, with the system that it solves.
pub(crate) struct Solved<'a, const D: usize> {
    pub system: System<'a, D>,
    pub state: Vec<f64>,
    pub route: Route,
    pub counts: Counts,
    pub time: f64,
    /// The L²(0, T; L²) errors.
    pub accumulated_errors: Option<ByKind>,
    pub history: Vec<(f64, Vec<f64>)>,
}

/// Solves and measures, on the threads of the current rayon pool.
pub fn solve(request: &Request) -> Result<Outcome, Failure> {
    if request.domain.dimension() == 2 { solve_in::<2>(request) } else { solve_in::<3>(request) }
}

fn solve_in<const D: usize>(request: &Request) -> Result<Outcome, Failure> {
    let stopwatch = Stopwatch::start();
    let solved = match request.scheme.time {
        Some(stepping) => unsteady::solve::<D>(request, stepping, &stopwatch)?,
        None => steady::solve::<D>(request, &stopwatch)?,
    };
    let heat = stopwatch.during(Phase::Measure, || WallHeat::new(&solved.system, &solved.state));
    let measurements = stopwatch.during(Phase::Measure, || solved.measure(&heat))?;
    if let Some(overflowed) = measurements.iter().find(|measurement| !measurement.value.is_finite())
    {
        return Err(Failure::NotFinite(overflowed.quantity.clone()));
    }
    let heat_imbalance = heat.imbalance(&solved.state);
    let (counts, method) = (solved.counts, solved.system.method);
    let solution = Solution::new(solved.system.spaces, solved.state);
    Ok(Outcome {
        measurements,
        history: solved.history,
        heat_imbalance,
        route: solved.route,
        solution,
        cost: stopwatch.read(counts, method),
    })
}

impl<const D: usize> Solved<'_, D> {
    fn kinetic_energy(&self) -> f64 {
        let spaces = &self.system.spaces;
        let velocity = &spaces.fields(&self.state)[..D];
        let integration = Integration::new(&spaces.grid, 2 * spaces.highest_degree(), velocity);
        integration
            .sums(|at| [at.fields.iter().fold(Lanes::ZERO, |sum, u| sum + u.value * u.value * 0.5)])
            [0]
    }

    fn measure(&self, heat: &WallHeat<D>) -> Result<Vec<Measurement>, Failure> {
        let Self { system, state, .. } = self;
        let (request, spaces, h) = (system.request, &*system.spaces, system.scales.h);
        let round_off = system.round_off(state);
        let errors = match (&request.problem.exact, request.reference) {
            (Some(flow), _) => Some(
                Exact::new::<D>(flow, spaces.field_count())
                    .settled_errors::<D, true>(spaces, state, self.time, round_off)?
                    .0,
            ),
            (None, reference) => reference
                .map(|reference| Errors::against_reference(spaces, state, &reference.fields())),
        };

        let steps = request.scheme.time.map_or(1.0, |time| time.steps as f64);
        // Round-off adds up over the steps, except in the pressure, which has no memory.
        let [u, p, theta] =
            [round_off[0] * steps.sqrt(), round_off[1], round_off[2] * steps.sqrt()]
                .map(|error| ROUND_OFF_MARGIN * error);
        let mut values = Vec::new();
        if let Some(Errors { l2, h1 }) = errors {
            values.extend([(l2[0], u), (h1[0], u / h), (l2[1], p)]);
            values.extend(
                [(l2[2], theta), (h1[1], theta / h)]
                    .into_iter()
                    .filter(|_| spaces.has_temperature()),
            );
        }
        if let Some(sums) = self.accumulated_errors {
            values
                .extend(sums.into_iter().zip([u, p, theta].map(|error| error * self.time.sqrt())));
        }
        if request.problem.exact.is_none() {
            let round_off = theta / system.domain.volume().sqrt() / h;
            values
                .extend(heat.nusselt_numbers(state).into_iter().map(|number| (number, round_off)));
        }
        let warmth = theta / system.domain.volume().sqrt();
        values.extend(wall_temperatures(system, state).into_iter().map(|mean| (mean, warmth)));
        if values.is_empty() {
            values.push((self.kinetic_energy(), u * u));
        }
        let names =
            request.problem.quantities(request.scheme, request.domain, request.reference.is_some());
        Ok(names
            .into_iter()
            .zip(values)
            .map(|(quantity, (value, round_off))| Measurement {
                quantity: quantity.name,
                value,
                round_off,
            })
            .collect())
    }
}
