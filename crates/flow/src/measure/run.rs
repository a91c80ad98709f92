//! One run from start to end: solve, and measure.

use super::errors::{errors_by_rule, settled_errors};
use super::moment::Moment;
use super::quantity::{Gauge, Measurement, gauges};
use crate::discrete::{ExactFlow, Solution};
use crate::model::Stepping;
use crate::solve::{
    Cost, Estimate, Failure, March, Phase, Progress, Request, Route, Solved, Stopwatch, Tally,
    steady,
};

/// A history has at most this many steps, evenly spaced.
const LONGEST_HISTORY: usize = 10_000;

/// What a run yields.
#[non_exhaustive]
pub struct Outcome {
    /// One for each of [`quantities`](super::quantities).
    pub measurements: Vec<Measurement>,
    /// Times of an unsteady run, each with the quantities that have a history.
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

/// Solves and measures, on the threads of the current rayon pool.
pub fn run(request: &Request) -> Result<Outcome, Failure> {
    if request.domain.dimension() == 2 { run_in::<2>(request) } else { run_in::<3>(request) }
}

fn run_in<const D: usize>(request: &Request) -> Result<Outcome, Failure> {
    let stopwatch = Stopwatch::start();
    let gauges =
        gauges(request.problem, request.scheme, request.domain, request.reference.is_some());
    let (solved, tally) = match request.scheme.time {
        Some(stepping) => march::<D>(request, stepping, &gauges, &stopwatch)?,
        None => (steady::solve::<D>(request, &stopwatch)?, Tally::default()),
    };
    let Solved { discrete, state, route, counts, method } = solved;
    let mut moment =
        Moment::new(&discrete, &state, request.scheme.time.map_or(0.0, |time| time.end));
    moment.reference = request.reference;
    moment.squares = tally.squares;
    let measure = |gauge: &Gauge| {
        let quantity = gauge.quantity(request.scheme.elements).name;
        match gauge.value(&moment)? {
            value if value.is_finite() => {
                Ok(Measurement { quantity, value, round_off: gauge.round_off(&moment) })
            }
            _ => Err(Failure::NotFinite(quantity)),
        }
    };
    let measurements = stopwatch
        .during(Phase::Measure, || gauges.iter().map(measure).collect::<Result<_, _>>())?;
    let heat_imbalance = stopwatch.during(Phase::Measure, || moment.heat_imbalance());
    let solution = discrete.solution(state);
    Ok(Outcome {
        measurements,
        history: tally.history,
        heat_imbalance,
        route,
        solution,
        cost: stopwatch.read(counts, method),
    })
}

fn march<'a, const D: usize>(
    request: &Request<'a>,
    stepping: Stepping,
    gauges: &[Gauge],
    stopwatch: &'a Stopwatch,
) -> Result<(Solved<'a, D>, Tally), Failure> {
    let mut march = March::new(request, stepping, stopwatch)?;
    let show = |march: &mut March<D>| {
        let step = march.step();
        let (discrete, state, _) = march.latest();
        (request.on_step)(step, stepping.time(step), &|| discrete.solution(state.to_vec()));
    };
    match (request.resume)() {
        Some(checkpoint) => march.resume(checkpoint),
        None => show(&mut march),
    }
    let exact =
        request.problem.exact.as_ref().map(|flow| ExactFlow::new(flow, march.latest().0.spaces()));
    let followed: Vec<&Gauge> =
        gauges.iter().filter(|gauge| gauge.quantity(request.scheme.elements).has_history).collect();
    let count = stepping.steps;
    let interval = Estimate::new(request).checkpoint_interval;
    for step in march.step() + 1..=count {
        (request.progress)(Progress {
            stage: "step",
            number: step,
            count,
            fraction: (step - 1) as f64 / count as f64,
        });
        march.advance()?;
        if let Some(exact) = &exact {
            stopwatch.during(Phase::Measure, || tally_errors(&mut march, exact, stepping))?;
        }
        show(&mut march);
        if !followed.is_empty() && (count - step).is_multiple_of(count.div_ceil(LONGEST_HISTORY)) {
            let (discrete, state, tally) = march.latest();
            let moment = Moment::new(discrete, state, stepping.time(step));
            let values =
                || followed.iter().map(|gauge| gauge.value(&moment)).collect::<Result<_, _>>();
            tally.history.push((moment.time, stopwatch.during(Phase::Measure, values)?));
        }
        if step < count && step.is_multiple_of(interval) {
            (request.on_checkpoint)(march.checkpoint());
        }
    }
    Ok(march.finish())
}

fn tally_errors<const D: usize>(
    march: &mut March<D>,
    exact: &ExactFlow,
    stepping: Stepping,
) -> Result<(), Failure> {
    let time = stepping.time(march.step());
    let is_checked = march.is_checked();
    let (discrete, state, tally) = march.latest();
    let spaces = discrete.spaces();
    let errors = if is_checked {
        let (errors, degree) =
            settled_errors::<D, false>(exact, spaces, state, time, discrete.round_off(state))?;
        tally.error_degree = degree;
        errors.l2
    } else {
        errors_by_rule::<D, false>(exact, spaces, state, time, tally.error_degree)?.l2
    };
    tally.squares = tally.squares.zip(errors, |sum, error| sum + stepping.step() * error.powi(2));
    tally.errors = Some(errors.map(|error| error / discrete.domain.volume().sqrt()));
    Ok(())
}
