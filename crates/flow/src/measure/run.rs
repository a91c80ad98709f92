//! The driver of one run: it solves, and then measures.

use super::caveat::caveats;
use super::errors::{converged_errors, errors_by_rule};
use super::flow_state::FlowState;
use super::functional::{Rough, evaluate};
use super::heat_balance::{HeatBalance, HeatMeter, heat_balance};
use super::imbalances::{backflow, heat_imbalance};
use super::quantity::{Measurement, OutputFunctional, STATISTICS, followed, outputs};
use super::separated_errors::SeparatedErrors;
use super::signal::Signal;
use super::spectral::Findings;
use crate::discrete::{ExactFlow, Snapshot, Solution, Zones};
use crate::model::{Caveat, Equations, Stepping};
use crate::solve::eigen::{Aim, inf_sup, spectrum};
use crate::solve::{
    Accumulated, Cost, Estimate, Failure, March, PHYSICAL_TOLERANCE, Phase, Progress, Request,
    Route, Solved, Stopwatch, critical, stable_state,
};
use natconv_mesh::Domain;

/// A history has at most this many steps, evenly spaced.
const LONGEST_HISTORY: usize = 10_000;

/// A march that shows fields is pictured at this many times, the last of which is its end.
const FRAMES: usize = 4;

/// What a run yields.
#[non_exhaustive]
pub struct Outcome {
    /// One for each of [`quantities`](super::quantities) that has a value.
    pub measurements: Vec<Measurement>,
    /// The name of each quantity that has no value, with the reason.
    pub absences: Vec<(String, String)>,
    /// What the changes between levels would not show.
    pub caveats: Vec<Caveat>,
    /// The fraction of the flow across the open boundaries that enters, at the end.
    pub backflow: Option<f64>,
    /// Times of an unsteady run, each with the quantities that have a history.
    pub history: Vec<(f64, Vec<f64>)>,
    /// The fraction of the heat that is not accounted for, at the end of a run whose boundaries are
    /// at rest.
    pub heat_imbalance: Option<f64>,
    /// Where the heat of a march has gone.
    pub heat_balance: Option<HeatBalance>,
    /// The fraction by which a rule beyond the highest would move a field, if that is too much.
    pub quadrature_error: Option<f64>,
    /// Whether the edge of a region runs through cells.
    pub is_staircase: bool,
    /// The fields at some times before the end, if any are to be shown.
    pub frames: Vec<Snapshot>,
    /// How a steady flow was reached.
    pub route: Route,
    /// The growth rate of a real mode, where the steady state has been found to have one that
    /// grows.
    pub growth_rate: Option<f64>,
    /// The growth rate and the frequency of the rightmost eigenvalues.
    pub spectrum: Vec<[f64; 2]>,
    /// The mesh of the solution, which a critical parameter may have moved.
    pub domain: Domain,
    /// The final state, with its modes.
    pub solution: Solution,
    /// The work that it took.
    pub cost: Cost,
}

/// Solves and measures, on the threads of the current rayon pool.
pub fn run(request: &Request) -> Result<Outcome, Failure> {
    if request.domain.dimension() == 2 { run_in::<2>(request) } else { run_in::<3>(request) }
}

fn run_in<const D: usize>(request: &Request) -> Result<Outcome, Failure> {
    let stopwatch = &Stopwatch::start();
    if let Some(stepping) = request.scheme.time {
        let (solved, accumulated) = march::<D>(request, stepping, stopwatch)?;
        return conclude(request, solved, accumulated, Findings::default(), stopwatch);
    } else if let Some((name, start)) = request.asked.critical() {
        let crossing = critical::find::<D>(request, (name, start), stopwatch)?;
        let request = &request.of(&crossing.member);
        let mut solved = stable_state::state_near::<D>(request, crossing.state, None, stopwatch)?;
        solved.method = crossing.spectrum.method;
        let findings =
            Findings::of_spectrum(crossing.spectrum, Some((name, crossing.value, crossing.noise)));
        return conclude(request, solved, Accumulated::default(), findings, stopwatch);
    }
    let (solved, findings) = steady::<D>(request, stopwatch)?;
    conclude(request, solved, Accumulated::default(), findings, stopwatch)
}

fn steady<'a, const D: usize>(
    request: &Request<'a>,
    stopwatch: &'a Stopwatch,
) -> Result<(Solved<'a, D>, Findings), Failure> {
    let Request { problem, asked, .. } = request;
    if problem.equations == Equations::InfSup {
        let solved = Solved::at_start(request)?;
        let (findings, weakest) =
            Findings::of_inf_sup(inf_sup::solve(request, &solved.discrete, stopwatch)?);
        return Ok((Solved { state: weakest.unwrap_or(solved.state), ..solved }, findings));
    }
    let mut solved = stable_state::state(request, stopwatch)?;
    let mut findings = Findings::default();
    if asked.stability.is_some() {
        let found = stopwatch.during(Phase::Solve, || {
            spectrum(request, &mut solved.discrete, &solved.state, Aim::Rightmost)
        })?;
        solved.method = found.method;
        findings = Findings::of_spectrum(found, None);
    } else if problem.equations == Equations::Boussinesq
        && problem.exact.is_none()
        && !asked.wants_stable_state
    {
        findings.growth_rate = stopwatch
            .during(Phase::Measure, || stable_state::quick_growth_rate(request, &mut solved))?;
    }
    Ok((solved, findings))
}

/// Measures the last state.
fn conclude<const D: usize>(
    request: &Request,
    solved: Solved<D>,
    accumulated: Accumulated,
    findings: Findings,
    stopwatch: &Stopwatch,
) -> Result<Outcome, Failure> {
    let outputs = outputs(request, request.reference.is_some());
    let Solved { discrete, state, route, counts, method, quadrature_error } = solved;
    let mut flow_state =
        FlowState::new(&discrete, &state, request.scheme.time.map_or(0.0, |time| time.end));
    flow_state.reference = request.reference;
    flow_state.squares = accumulated.squares;
    let (measurements, absences) = stopwatch.during(Phase::Measure, || {
        let functionals = evaluate(&flow_state, &request.asked.functionals, true)?;
        let measure = |output: &OutputFunctional| {
            let quantity = output.quantity(request).name;
            match output.value(&flow_state, &functionals)? {
                value if value.is_finite() => Ok(Measurement {
                    quantity,
                    value,
                    round_off: output.round_off(&flow_state, &functionals),
                }),
                _ => Err(Failure::NotFinite(quantity)),
            }
        };
        let mut measurements: Vec<_> = outputs.iter().map(measure).collect::<Result<_, _>>()?;
        let absences = add_statistics(
            request,
            &flow_state,
            &functionals,
            &accumulated.signals,
            &mut measurements,
        );
        Ok::<_, Failure>((measurements, absences))
    })?;
    let is_solved = route != Route::Unsolved;
    let (heat_imbalance, backflow) = match is_solved {
        true => stopwatch
            .during(Phase::Measure, || (heat_imbalance(&flow_state), backflow(&flow_state))),
        false => (None, None),
    };
    let caveats = match is_solved {
        true => stopwatch.during(Phase::Measure, || caveats(request, &flow_state))?,
        false => vec![],
    };
    let heat_balance =
        accumulated.heat.map_or(Ok(None), |sums| heat_balance(&flow_state, &sums))?;
    let solution = discrete.solution(state).with_modes(findings.modes);
    Ok(Outcome {
        measurements: [measurements, findings.measurements].concat(),
        absences: [absences, findings.absences].concat(),
        growth_rate: findings.growth_rate.filter(|_| is_solved),
        spectrum: findings.spectrum,
        domain: request.domain.clone(),
        caveats,
        backflow,
        history: accumulated.history,
        heat_imbalance,
        heat_balance,
        quadrature_error: (quadrature_error > 0.0).then_some(quadrature_error),
        is_staircase: Zones::are_staircases(
            &request.problem.material,
            request.domain,
            discrete.spaces().grid.mesh(),
        ),
        frames: accumulated.frames,
        route,
        solution,
        cost: stopwatch.read(counts, method),
    })
}

/// Adds the statistics in time. Returns those that have no value, each with the reason.
fn add_statistics<const D: usize>(
    request: &Request,
    flow_state: &FlowState<D>,
    functionals: &[Rough],
    signals: &[Vec<f64>],
    measurements: &mut Vec<Measurement>,
) -> Vec<(String, String)> {
    let Some((stepping, from)) = request.scheme.time.zip(request.asked.average_from) else {
        return vec![];
    };
    let mut absences = Vec::new();
    for (output, signal) in followed(request).iter().zip(signals) {
        let size = signal.iter().fold(0.0, |most, value| value.abs().max(most));
        let noise = output.round_off(flow_state, functionals).max(PHYSICAL_TOLERANCE * size);
        let start = from / stepping.step() - (stepping.steps + 1 - signal.len()) as f64;
        let own = Signal(signal).statistics(start, noise);
        let period = own
            .period
            .map(|steps| steps * stepping.step())
            .map(|period| (period, period * noise / own.range));
        for ((ending, _), result) in STATISTICS.into_iter().zip([
            Ok((own.mean, noise)),
            Ok((own.range, noise + own.range_error)),
            period,
        ]) {
            let quantity = format!("{}_{ending}", output.quantity(request).name);
            match result {
                _ if !own.mean.is_finite() => {
                    absences.push((quantity, "the signal is not finite at some step".into()))
                }
                Ok((value, round_off)) => {
                    measurements.push(Measurement { quantity, value, round_off })
                }
                Err(reason) => absences.push((quantity, reason.into())),
            }
        }
    }
    absences
}

fn march<'a, const D: usize>(
    request: &Request<'a>,
    stepping: Stepping,

    stopwatch: &'a Stopwatch,
) -> Result<(Solved<'a, D>, Accumulated), Failure> {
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
    let (discrete, ..) = march.latest();
    let exact =
        request.problem.exact.as_ref().map(|flow| {
            ExactFlow::new(flow, discrete.spaces()).in_bodies(&discrete.conditions.bodies)
        });
    let heat_meter = HeatMeter::new(discrete);
    let count = stepping.steps;
    let flow = request.problem.exact.as_ref().filter(|_| discrete.conditions.bodies.is_none());
    let mut separated = flow.and_then(|flow| SeparatedErrors::new(flow, discrete.spaces(), count));
    if let (Some(exact), 0) = (&exact, march.step()) {
        stopwatch.during(Phase::Measure, || note_first_errors(&mut march, exact));
    }
    let followed = followed(request);
    let interval = Estimate::new(request).checkpoint_interval;
    for step in march.step() + 1..=count {
        (request.progress)(Progress {
            stage: "step",
            number: step,
            count,
            fraction: (step - 1) as f64 / count as f64,
            time: Some(stepping.time(step)),
        });
        march.advance()?;
        if let Some(exact) = &exact {
            stopwatch.during(Phase::Measure, || {
                accumulate_errors(&mut march, exact, separated.as_mut(), stepping)
            })?;
        }
        show(&mut march);
        if !request.asked.shown.is_empty()
            && (1..FRAMES).any(|frame| step == frame * count / FRAMES)
        {
            let (discrete, state, accumulated) = march.latest();
            let solution = discrete.solution(state.to_vec());
            let frame = || {
                Snapshot::new(request.domain, &solution, &request.asked.shown, stepping.time(step))
            };
            accumulated.frames.push(stopwatch.during(Phase::Measure, frame));
        }
        let is_kept = (count - step).is_multiple_of(count.div_ceil(LONGEST_HISTORY));
        // The signal starts one step early, which lets it be interpolated at the start.
        let is_averaged = request
            .asked
            .average_from
            .is_some_and(|from| stepping.time(count.min(step + 2)) > from);
        let supplied = march.supplied_heat();
        let (discrete, state, accumulated) = march.latest();
        let flow_state = FlowState::new(discrete, state, stepping.time(step));
        if let Some(meter) = &heat_meter {
            let sums = accumulated.heat.get_or_insert_default();
            stopwatch.during(Phase::Measure, || {
                meter.add_step(&flow_state, (stepping, supplied), sums)
            })?;
        }
        if !followed.is_empty() && (is_kept || is_averaged) {
            let values: Vec<f64> = stopwatch.during(Phase::Measure, || {
                let functionals = evaluate(&flow_state, &request.asked.functionals, false)?;
                followed
                    .iter()
                    .map(|output| output.value(&flow_state, &functionals))
                    .collect::<Result<_, _>>()
            })?;
            if is_averaged {
                accumulated.signals.resize(values.len(), vec![]);
                accumulated
                    .signals
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(signal, &value)| signal.push(value));
            }
            accumulated.history.extend(is_kept.then_some((flow_state.time, values)));
        }
        if step < count && step.is_multiple_of(interval) {
            (request.on_checkpoint)(march.checkpoint());
        }
    }
    Ok(march.finish())
}

/// Notes the errors of the interpolant at t = 0, which the first step's tolerances follow.
fn note_first_errors<const D: usize>(march: &mut March<D>, exact: &ExactFlow) {
    let (discrete, state, accumulated) = march.latest();
    let (spaces, size) = (discrete.spaces(), discrete.volume().sqrt());
    let errors = || {
        errors_by_rule::<D, false>(exact, spaces, state, 0.0, 2 * spaces.highest_degree() + 2).ok()
    };
    let errors = discrete.problem.initial.is_none().then(errors).flatten();
    accumulated.errors = errors.map(|errors| errors.l2.map(|error| error / size));
}

fn accumulate_errors<const D: usize>(
    march: &mut March<D>,
    exact: &ExactFlow,
    separated: Option<&mut SeparatedErrors>,
    stepping: Stepping,
) -> Result<(), Failure> {
    let time = stepping.time(march.step());
    let is_checked = march.is_checked();
    let (discrete, state, accumulated) = march.latest();
    let spaces = discrete.spaces();
    let errors = if is_checked {
        let (errors, degree) =
            converged_errors::<D, false>(exact, spaces, state, time, discrete.round_off(state))?;
        accumulated.error_degree = degree;
        errors.l2
    } else if let Some(errors) =
        separated.and_then(|own| own.errors(spaces, state, time, accumulated.error_degree))
    {
        errors
    } else {
        errors_by_rule::<D, false>(exact, spaces, state, time, accumulated.error_degree)?.l2
    };
    accumulated.squares =
        accumulated.squares.zip(errors, |sum, error| sum + stepping.step() * error.powi(2));
    accumulated.errors = Some(errors.map(|error| error / discrete.volume().sqrt()));
    Ok(())
}
