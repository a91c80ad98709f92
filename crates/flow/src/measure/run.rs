//! The driver of one run: it solves, and then measures.

use natconv_mesh::Domain;

use super::average::{Average, MEAN_STATE, Unsteadiness, average, endless};
use super::branch_findings::findings_of_tree;
use super::caveat::caveats;
use super::derivatives::derivatives;
use super::diagram::Diagram;
use super::flow_state::FlowState;
use super::functional::evaluate;
use super::heat_balance::{HeatBalance, heat_balance};
use super::imbalances::{backflow, heat_imbalance};
use super::indications::indicators_of;
use super::marching::march;
use super::pattern::pattern;
use super::quantity::{Measurement, OutputFunctional, outputs};
use super::rough_data::error_of_chords;
use super::rough_number::{Rough, combined};
use super::spectral::Findings;
use super::statistics::add_statistics;
use super::wall_profile::{AlongWall, WallProfile};
use crate::discrete::{Discretisation, Snapshot, Solution, Zones};
use crate::model::{Asked, Averaging, Caveat, Equations, Functional, PerField};
use crate::solve::branch::{critical, tree};
use crate::solve::eigen::{Aim, inf_sup, spectrum};
use crate::solve::{
    Accumulated, Accuracy, Cost, Failure, Indicator, Phase, Request, Route, Solved, Stopwatch,
    stable_state,
};

/// A steady state that only serves as the start of a march may keep this relative error.
const START_TOLERANCE: f64 = 1e-4;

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
    /// The mean fraction of the volume by which the edge of the flow at a front has been shifted.
    pub shifted_volume: f64,
    /// Whether the edge of a region runs through cells.
    pub is_staircase: bool,
    /// The profiles along walls, in the order in which they are asked for.
    pub wall_profiles: Vec<WallProfile>,
    /// The fields at some times before the end, if the run is filmed.
    pub frames: Vec<Snapshot>,
    /// How a steady flow was reached.
    pub route: Route,
    /// The growth rate of a real mode, where the steady state has been found to have one that
    /// grows.
    pub growth_rate: Option<f64>,
    /// The growth rate and the frequency of the rightmost eigenvalues.
    pub spectrum: Vec<[f64; 2]>,
    /// The mesh of the solution, which a critical parameter or a march may have changed.
    pub domain: Domain,
    /// The final state, with its modes.
    pub solution: Solution,
    /// The time of that state.
    pub time: f64,
    /// The number of its steps, if it has marched.
    pub steps: Option<usize>,
    /// In a cycle of refinement, the error indicators on each of its meshes.
    pub indicators: Vec<Vec<Indicator>>,
    /// How the flow goes on, if its values are means over time.
    pub unsteadiness: Option<Unsteadiness>,
    /// Each field's range over a march whose steps are chosen.
    pub ranges: Option<PerField>,
    /// The branches that it has followed.
    pub diagram: Option<Diagram>,
    /// The coarse pattern of a steady flow, as a vector of unit length; or an empty one.
    pub pattern: Vec<f32>,
    /// The work that it took.
    pub cost: Cost,
}

/// Solves and measures, on the threads of the current rayon pool.
pub fn run(request: &Request) -> Result<Outcome, Failure> {
    if request.domain.dimension() == 2 { run_in::<2>(request) } else { run_in::<3>(request) }
}

/// The growth rate of a real mode that grows on a request's steady `solution`, by the quick search
/// that cycles of refinement leave out.
pub fn growth_rate(request: &Request, solution: &Solution) -> Result<Option<f64>, Failure> {
    fn of<const D: usize>(request: &Request, state: &[f64]) -> Result<Option<f64>, Failure> {
        let mut solved = Solved::<D>::at(request, state.to_vec())?;
        stable_state::quick_growth_rate(request, &mut solved)
    }
    match request.domain.dimension() {
        _ if !is_checked_for_growth(request) => Ok(None),
        2 => of::<2>(request, solution.state()),
        _ => of::<3>(request, solution.state()),
    }
}

fn is_checked_for_growth(Request { problem, scheme, asked, .. }: &Request) -> bool {
    problem.equations == Equations::Boussinesq
        && problem.exact.is_none()
        && scheme.time.is_none()
        && !asked.wants_stable_state
        && asked.stability.is_none()
        && asked.branching.is_none()
}

fn run_in<const D: usize>(request: &Request) -> Result<Outcome, Failure> {
    let stopwatch = &Stopwatch::start();
    if let Some(stepping) = request.scheme.time {
        let (solved, accumulated, steps) = march::<D>(request, stepping, stopwatch)?;
        let outcome = conclude(request, solved, accumulated, Findings::default(), stopwatch)?;
        return Ok(Outcome { steps: Some(steps), ..outcome });
    } else if let Some((name, start)) = request.asked.critical() {
        return critical::find::<D, _>(
            request,
            (name, start),
            stopwatch,
            |request, solved, crossing| {
                let findings = Findings::of_spectrum(
                    crossing.spectrum,
                    Some((name, crossing.value, crossing.noise)),
                );
                conclude(request, solved, Accumulated::default(), findings, stopwatch)
            },
        );
    }
    match request.asked.averaging {
        Some(averaging) => long_run::<D>(request, averaging, stopwatch),
        None => steady::<D>(request, stopwatch),
    }
}

fn steady<const D: usize>(request: &Request, stopwatch: &Stopwatch) -> Result<Outcome, Failure> {
    let Request { problem, asked, .. } = request;
    if problem.equations == Equations::InfSup {
        let solved = Solved::<D>::at_start(request)?;
        let (findings, weakest) =
            Findings::of_inf_sup(inf_sup::solve(request, &solved.discrete, stopwatch)?);
        let solved = Solved { state: weakest.unwrap_or(solved.state), ..solved };
        return conclude(request, solved, Accumulated::default(), findings, stopwatch);
    }
    let mut solved = stable_state::state::<D>(request, stopwatch)?;
    let mut findings = Findings::default();
    if let Some(branching) = &asked.branching {
        // A quantity that has no value at one point is left out there.
        let at_point = |request: &Request, discrete: &Discretisation<D>, state: &[f64]| {
            let flow_state = FlowState::new(discrete, state, 0.0);
            let measured = stopwatch.during(Phase::Measure, || measure(request, &flow_state, &[]));
            measured.map_or(vec![], |own| own.0)
        };
        let tree = tree::follow(request, (&solved, branching), &at_point, stopwatch)?;
        solved.counts = tree.counts;
        findings = findings_of_tree(tree);
    } else if asked.stability.is_some() {
        let found = stopwatch.during(Phase::Solve, || {
            spectrum(request, &mut solved.discrete, &solved.state, Aim::Rightmost)
        })?;
        solved.method = found.method;
        findings = Findings::of_spectrum(found, None);
    } else if is_checked_for_growth(request) && !request.is_cycle() {
        findings.growth_rate = stopwatch
            .during(Phase::Measure, || stable_state::quick_growth_rate(request, &mut solved))?;
    }
    conclude(request, solved, Accumulated::default(), findings, stopwatch)
}

/// The stable steady state, or else the means over time.
fn long_run<const D: usize>(
    request: &Request,
    averaging: Averaging,
    stopwatch: &Stopwatch,
) -> Result<Outcome, Failure> {
    let mode = match averaging.window.is_none().then(|| steady::<D>(request, stopwatch)) {
        Some(Err(Failure::Unstable(growth_rate, frequency))) => Some([growth_rate, frequency]),
        Some(Err(Failure::NoSteadyState)) | None => None,
        Some(result) => return result,
    };
    // The march is spared the way to the state that it would leave.
    let any =
        Request { asked: Asked::NOTHING, accuracy: Accuracy::Cycle(START_TOLERANCE), ..*request };
    let unstable = mode.and_then(|_| stable_state::state::<D>(&any, stopwatch).ok());
    let unstable = unstable.map(|own| own.discrete.solution(own.state));
    let scheme = &endless(request, averaging)?;
    let marching = &Request { guess: unstable.as_ref().or(request.guess), ..*request };
    let Average { solved, accumulated, steps, means, state, unsteadiness, is_dying } =
        average::<D>((marching, scheme), averaging, mode, stopwatch)?;
    if is_dying && mode.is_none() {
        let mean = solved.discrete.solution(state.clone());
        match steady::<D>(&Request { guess: Some(&mean), ..*request }, stopwatch) {
            Err(Failure::Unstable(..) | Failure::NoSteadyState) => {}
            result => return result,
        }
    }
    let findings = Findings {
        resolved: vec![state.clone()],
        modes: vec![(MEAN_STATE, state)],
        ..Findings::default()
    };
    let mut outcome = conclude(request, solved, accumulated, findings, stopwatch)?;
    let signals = means.into_iter().zip(&unsteadiness.signals);
    for (own, ([mean, error], (_, range, _))) in outcome.measurements.iter_mut().zip(signals) {
        (own.value, own.round_off, own.size) = (mean, own.round_off + error, own.size.max(*range));
    }
    Ok(Outcome { steps: Some(steps), unsteadiness: Some(unsteadiness), ..outcome })
}

/// The measurements of a state, and the quantities that have no value, each with the reason.
type Measured = (Vec<Measurement>, Vec<(String, String)>);

fn measure<const D: usize>(
    request: &Request,
    flow_state: &FlowState<D>,
    signals: &[(f64, Vec<f64>)],
) -> Result<Measured, Failure> {
    let asked = &request.asked.functionals;
    let functionals = evaluate(flow_state, asked, true)?;
    let is_awaited = |slot: usize| {
        matches!(asked[slot], Functional::When(_)) && functionals[slot].value.is_nan()
    };
    let (mut measurements, mut absences) = (Vec::new(), Vec::new());
    for output in outputs(request, request.reference.is_some()) {
        let quantity = output.quantity(request).name;
        let formula = if let OutputFunctional::Own(_, own) = &output { Some(own) } else { None };
        let value = output.value(flow_state, &functionals)?;
        if value.is_finite() {
            let own: Option<Rough> =
                formula.map(|own| combined(own, &functionals, flow_state.time));
            measurements.push(Measurement {
                size: if request.is_cycle() { output.size(flow_state, &functionals) } else { 0.0 },
                place: own.and_then(|own| own.place),
                ..Measurement::new(quantity, value, output.round_off(flow_state, &functionals))
            });
        } else if formula.is_some_and(|own| own.slots().into_iter().any(is_awaited)) {
            let cause = format!("its event does not happen by t = {}", flow_state.time as f32);
            absences.push((quantity, cause));
        } else {
            return Err(Failure::NotFinite(quantity));
        }
    }
    absences.extend(add_statistics(request, flow_state, &functionals, signals, &mut measurements));
    Ok((measurements, absences))
}

/// Measures the last state.
fn conclude<const D: usize>(
    request: &Request,
    mut solved: Solved<D>,
    accumulated: Accumulated,
    findings: Findings,
    stopwatch: &Stopwatch,
) -> Result<Outcome, Failure> {
    let derivatives = stopwatch.during(Phase::Measure, || derivatives(request, &mut solved))?;
    let Solved { discrete, state, route, counts, method, quadrature_error, .. } = solved;
    let time = discrete.operator.time();
    let mut flow_state = FlowState::new(&discrete, &state, time);
    flow_state.reference = request.reference;
    flow_state.derivatives = &derivatives;
    flow_state.squares = accumulated.squares;
    flow_state.timeline = Some((&accumulated.timeline, None));
    let (mut measurements, absences) =
        stopwatch.during(Phase::Measure, || measure(request, &flow_state, &accumulated.signals))?;
    if request.is_cycle() {
        let fraction = error_of_chords(&flow_state);
        measurements.iter_mut().for_each(|own| own.round_off += fraction * own.value.abs());
    }
    let is_solved = route != Route::Unsolved;
    let (heat_imbalance, backflow, caveats) =
        stopwatch.during(Phase::Measure, || match is_solved {
            true => {
                (heat_imbalance(&flow_state), backflow(&flow_state), caveats(request, &flow_state))
            }
            false => (None, None, Ok(vec![])),
        });
    let indicators = stopwatch.during(Phase::Measure, || match request.is_cycle() {
        true => indicators_of(&flow_state, &accumulated.indications, &findings.resolved),
        false => vec![],
    });
    let heat_balance =
        accumulated.heat.map_or(Ok(None), |sums| heat_balance(&flow_state, &sums))?;
    let mesh = discrete.spaces().grid.mesh();
    Ok(Outcome {
        measurements: [measurements, findings.measurements].concat(),
        absences: [absences, findings.absences].concat(),
        growth_rate: findings.growth_rate.filter(|_| is_solved),
        spectrum: findings.spectrum,
        domain: discrete.domain.clone(),
        caveats: caveats?,
        backflow,
        history: accumulated.history,
        heat_imbalance,
        heat_balance,
        quadrature_error: (quadrature_error > 0.0).then_some(quadrature_error),
        shifted_volume: accumulated.shifted_volume / time.max(f64::MIN_POSITIVE),
        is_staircase: Zones::are_staircases(&request.problem.material, &discrete.domain, mesh),
        wall_profiles: Vec::from_iter(
            request
                .asked
                .profiles
                .iter()
                .map(|(_, formula, wall)| AlongWall::new(&flow_state, formula, wall).profile()),
        ),
        frames: accumulated.frames,
        diagram: findings.diagram,
        pattern: if is_solved && request.scheme.time.is_none() {
            pattern(&discrete, &state)
        } else {
            vec![]
        },
        route,
        solution: discrete.solution(state).with_modes(findings.modes),
        time,
        steps: None,
        indicators,
        unsteadiness: None,
        ranges: accumulated.ranges,
        cost: stopwatch.read(counts, method),
    })
}
