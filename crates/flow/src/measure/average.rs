//! Means over time, of a flow that does not settle.
//!
//! The march goes through windows of growing length. In each, a weight that vanishes smoothly at
//! both ends makes the mean of an oscillation converge faster than any power of the length (Das and
//! Yorke, 2018). The differences between the last windows show what is left of the transient.
//! Chaos has its mean sooner from all of those windows together, by the method of batch means.

use natconv_support::vector::{combine, extremes};
use serde::{Deserialize, Serialize};

use super::batch_means::mean_by_batches;
use super::flow_state::FlowState;
use super::functional::{evaluate, iteration_error};
use super::heat_balance::HeatMeter;
use super::indications::{INDICATED_STEPS, indicate};
use super::marching::is_kept_without_end;
use super::quantity::{OutputFunctional, outputs};
use super::statistics::statistics;
use crate::discrete::Discretisation;
use crate::model::{Averaging, Bdf, Component, Legend, Scheme, Stepping};
use crate::solve::{
    Accumulated, Failure, March, Phase, Progress, Request, Solved, Stopwatch, fastest_time,
};

/// The name under which a solution keeps its mean over time, among its modes.
pub const MEAN_STATE: &str = "mean";
/// The first window is this many times the flow's fastest time, or the period of its growing mode.
const FIRST_WINDOW: [f64; 2] = [12.0, 5.0];
/// Each window is this many times as long as the last.
const GROWTH: f64 = 1.3;
/// A march has at least and at most so many windows. The first is all transient.
const WINDOWS: [usize; 2] = [4, 20];
/// No mean is trusted until a growing mode has had this many of its own times.
const GROWTH_TIMES: f64 = 3.0;
/// This factor on the last two differences covers 99 % of independent means.
const SAFETY: f64 = 4.0;
/// Solids take about the first number of windows to follow the flow, while they settle in so many
/// windows. Later they take the second, of which the factor above still covers what is left.
const SOLID_WINDOWS: [f64; 2] = [0.2, 3.0];
const SETTLING_WINDOWS: usize = 3;
/// The range of an oscillation has settled within this fraction. That of chaos never does, so it is
/// not waited for beyond some windows.
const SETTLED_RANGE: f64 = 0.05;
const PATIENT_WINDOWS: usize = 10;
/// A window that is this many times the usual one has been lengthened.
const LONGER_WINDOW: f64 = 2.0;
/// Chaos keeps stirring up the fast waves that the formulas above this order amplify.
const ORDER_IN_CHAOS: usize = 3;
/// A quantity that dies away is left with this fraction of the steps' tolerance times its peak.
const NOISE: f64 = 1e-2;
/// The start is disturbed by this fraction of the flow's speed, which breaks any symmetry.
const DISTURBANCE: f64 = 0.03;

/// How a flow that does not settle goes on.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unsteadiness {
    /// The times between which the means are taken.
    pub window: [f64; 2],
    /// The length of the first window with which a finer run may start.
    pub first_window: f64,
    /// Each quantity's name, its range from peak to valley, and its period if it has one.
    pub signals: Vec<(String, f64, Option<f64>)>,
    /// How far the mean state may be from that of an endless time, as a fraction of each field's
    /// range.
    pub state_error: f64,
}

/// The means of a march, with the last state.
pub(super) struct Average<'a, const D: usize> {
    pub solved: Solved<'a, D>,
    pub accumulated: Accumulated,
    pub steps: usize,
    /// Each quantity's mean, with the error that the finite time leaves in it.
    pub means: Vec<[f64; 2]>,
    pub state: Vec<f64>,
    pub unsteadiness: Unsteadiness,
    /// Whether the oscillation seems to die away.
    pub is_dying: bool,
}

/// One window's means of the quantities and then of the state, and the quantities at each step.
struct Window {
    ends: [f64; 2],
    means: Vec<f64>,
    steps: Vec<(f64, Vec<f64>)>,
}

impl Window {
    fn range(&self, place: usize) -> f64 {
        let [low, high] = extremes(self.steps.iter().map(|(_, values)| values[place]));
        high - low
    }
}

/// The error of one of the last window's means.
fn error([first, second, last]: &[Window; 3], place: usize) -> f64 {
    let [a, b, c] = [first, second, last].map(|own| own.means[place]);
    SAFETY * (c - b).abs().max((b - a).abs())
}

/// A quantity's mean and its error, by whichever method has the lesser error.
fn mean_and_error(windows: &[Window; 3], place: usize) -> [f64; 2] {
    let steps = windows.iter().flat_map(|own| &own.steps);
    let signal = Vec::from_iter(steps.map(|(time, values)| (*time, values[place])));
    let smooth = [windows[2].means[place], error(windows, place)];
    mean_by_batches(&signal).filter(|own| own[1] < smooth[1]).unwrap_or(smooth)
}

/// The scheme of a request, with steps that go on for as long as is needed.
pub(super) fn endless(request: &Request, averaging: Averaging) -> Result<Scheme, Failure> {
    fn time_scale<const D: usize>(request: &Request) -> Result<f64, Failure> {
        let discrete = Discretisation::<D>::new(request.problem, request.scheme, request.domain)?;
        Ok(fastest_time(&discrete, &discrete.first_guess()?))
    }
    let scale = if request.domain.dimension() == 2 { time_scale::<2> } else { time_scale::<3> };
    // The longest step follows the tolerance, so that the formula's damping cannot hide a weak
    // instability.
    let (longest, steps) = (scale(request)? * averaging.tolerance.powf(0.2), Stepping::ENDLESS);
    let stepping = Stepping::equal(Bdf::Variable, longest * steps as f64, steps);
    Ok(Scheme { time: Some(stepping.within(averaging.tolerance)), ..*request.scheme })
}

/// Marches from the request's guess, or else from its initial state. A steady state may have been
/// found to have a `mode` with this growth rate and frequency.
pub(super) fn average<'a, const D: usize>(
    (request, scheme): (&Request<'a>, &'a Scheme),
    averaging: Averaging,
    mode: Option<[f64; 2]>,
    stopwatch: &'a Stopwatch,
) -> Result<Average<'a, D>, Failure> {
    let stepping = scheme.time.ok_or(Failure::NoSteadyState)?;
    let mut march = March::<D>::new(&Request { scheme, ..*request }, stepping, stopwatch)?;
    let (discrete, ..) = march.latest();
    let mut start = match request.guess.map(|own| own.parts()) {
        Some((spaces, state)) => discrete.spaces().transfer(spaces, state),
        None => discrete.first_guess()?,
    };
    let [growth_rate, frequency] = mode.unwrap_or([f64::INFINITY, 0.0]);
    let own = FIRST_WINDOW[0] * fastest_time(discrete, &start);
    let of_mode = if frequency > 0.0 { FIRST_WINDOW[1] / frequency } else { 0.0 };
    let usual = own.max(of_mode);
    let first_window = averaging.window.unwrap_or(usual);
    if averaging.window.is_none() {
        disturb(discrete, &mut start);
    }
    march.start_from(start)?;
    // Only chaos makes an earlier run hand on a longer window.
    let follows_chaos = averaging.window.is_some_and(|window| window > LONGER_WINDOW * usual);
    if follows_chaos {
        march.limit_order(ORDER_IN_CHAOS);
    }
    let outputs = outputs(request, request.reference.is_some());
    let mut windows: Vec<Window> = Vec::new();
    let (mut is_quickened, mut noises) = (false, vec![0.0; outputs.len()]);
    for number in 0..WINDOWS[1] {
        let is_short = number == 0 && follows_chaos;
        let length = if is_short { usual } else { first_window * GROWTH.powi(number as i32) };
        if number > 0 && request.problem.material.has_solid() {
            let windows = SOLID_WINDOWS[usize::from(number >= SETTLING_WINDOWS)];
            is_quickened = quicken_solids(&mut march, windows * length)?;
        }
        windows.push(through_window(request, &mut march, &outputs, length, stopwatch)?);
        for (_, values) in &windows[windows.len() - 1].steps {
            let noise = |value: &f64| NOISE * averaging.tolerance * value.abs();
            noises.iter_mut().zip(values).for_each(|(own, value)| *own = noise(value).max(*own));
        }
        windows.drain(..windows.len().saturating_sub(3));
        let Some(last @ [_, before, latest]) = windows.last_chunk() else { continue };
        let temperatures = march.ranges_and_restart().0.temperature;
        let is_settled = |place: usize| {
            let name = outputs[place].quantity(request).name;
            let legend = request.asked.legend(&name);
            // The zero of a temperature in °C means nothing.
            let is_temperature = legend.is_some_and(Legend::is_temperature);
            let mean = if is_temperature { temperatures } else { latest.means[place].abs() };
            let range = latest.range(place);
            let has_range = (range - before.range(place)).abs() <= SETTLED_RANGE * range
                || range <= averaging.tolerance * mean
                || number >= PATIENT_WINDOWS
                || is_quickened;
            let [_, error] = mean_and_error(last, place);
            has_range && error <= averaging.accuracy * mean.max(range / 2.0)
                || error.max(range) <= noises[place]
        };
        if number + 1 >= WINDOWS[0]
            && growth_rate * march.time() > GROWTH_TIMES
            && (0..outputs.len()).all(is_settled)
        {
            break;
        }
    }
    let last @ [first, before, latest] = windows.last_chunk().ok_or(Failure::NoSteadyState)?;
    if request.is_cycle() {
        indicate(&mut march, true);
    }
    let (steps, end) = (march.step(), march.time());
    let (solved, accumulated) = march.finish();
    let left = iteration_error(&FlowState::new(&solved.discrete, &solved.state, 0.0));
    let signal = |(place, output): (usize, &OutputFunctional)| {
        let noise = averaging.tolerance.max(left) * latest.means[place].abs();
        let own = statistics(&latest.steps, place, latest.ends[0], noise);
        (output.quantity(request).name, own.range, own.period.ok())
    };
    let is_dying = |place: usize| {
        let [a, b, c] = [first, before, latest].map(|own| own.range(place));
        c <= 0.7 * b && b <= 0.7 * a || c <= averaging.tolerance * latest.means[place].abs()
    };
    let state = latest.means[outputs.len()..].to_vec();
    let errors =
        Vec::from_iter((outputs.len()..latest.means.len()).map(|place| error(last, place)));
    let ranges = solved.discrete.ranges(solved.discrete.extremes(&state));
    let state_error = solved.discrete.extremes(&errors).zip(ranges, |own, range| own[1] / range);
    let means = Vec::from_iter((0..outputs.len()).map(|place| mean_and_error(last, place)));
    // Chaos has quiet spells, whose batches agree too well. So a finer run goes on as long.
    let signals = Vec::from_iter(outputs.iter().enumerate().map(signal));
    let is_chaotic = |place: usize| {
        let (_, range, period) = signals[place];
        means[place][1] < error(last, place) && period.is_none() && range > noises[place]
    };
    let is_chaotic = (0..outputs.len()).any(is_chaotic);
    let shortest: f64 = (1..WINDOWS[0]).map(|number| GROWTH.powi(number as i32)).sum();
    Ok(Average {
        means,
        is_dying: (0..outputs.len()).all(is_dying),
        unsteadiness: Unsteadiness {
            window: latest.ends,
            first_window: if is_chaotic { end / shortest } else { first_window },
            signals,
            state_error: state_error.largest(),
        },
        solved,
        accumulated,
        steps,
        state,
    })
}

/// Lowers the heat capacity of the solids, until the heat that passes would take them through the
/// range of the temperature in some `time`. A slow solid drifts too little for two windows to show
/// how far it has to go, and its capacity has next to no part in a mean. Returns whether
/// they were too slow.
fn quicken_solids<const D: usize>(march: &mut March<D>, time: f64) -> Result<bool, Failure> {
    let now = march.time();
    let (discrete, state, _) = march.latest();
    let Some(meter) = HeatMeter::new(discrete) else { return Ok(false) };
    let passed = time * meter.throughput(&FlowState::new(discrete, state, now))?;
    let rows = discrete.spaces().range(Component::Temperature);
    let ends = discrete.spaces().temperature_extremes(state).map(|theta| {
        let mut uniform = state.to_vec();
        let space = discrete.spaces().space(Component::Temperature);
        for (node, value) in uniform[rows.clone()].iter_mut().enumerate() {
            *value = if space.is_bubble(node) { 0.0 } else { theta };
        }
        uniform
    });
    let [of_fluids, of_all] = [0.0, 1.0].map(|factor| {
        march.scale_solids(factor);
        let (discrete, ..) = march.latest();
        let total = |own| discrete.amounts(Component::Temperature, own, now).iter().sum::<f64>();
        total(&ends[1]) - total(&ends[0])
    });
    let factor = passed / (of_all - of_fluids);
    let is_slow = factor.is_normal() && (0.0..1.0).contains(&factor);
    march.scale_solids(if is_slow { factor } else { 1.0 });
    Ok(is_slow)
}

/// Adds a smooth wave that has no symmetry to the velocity. The first step takes its divergence out.
fn disturb<const D: usize>(discrete: &Discretisation<D>, state: &mut [f64]) {
    let (spaces, length) = (discrete.spaces(), discrete.scales.length);
    let size = DISTURBANCE * length / fastest_time(discrete, state);
    for along in 0..D {
        let component = Component::Velocity(along);
        let space = spaces.space(component);
        let nodes = state[spaces.range(component)].iter_mut().enumerate();
        for (node, value) in nodes.filter(|&(node, _)| !space.is_bubble(node)) {
            let terms = space.node_point(node).into_iter().enumerate();
            let phase: f64 =
                terms.map(|(axis, x)| x / length * (4.3 + (axis + 2 * along) as f64)).sum();
            *value += size * phase.sin();
        }
    }
}

fn through_window<const D: usize>(
    request: &Request,
    march: &mut March<D>,
    outputs: &[OutputFunctional],
    length: f64,
    stopwatch: &Stopwatch,
) -> Result<Window, Failure> {
    let start = march.time();
    let mut window = Window { ends: [start, start + length], means: vec![], steps: vec![] };
    // The trapezoidal rule weighs each state by the steps on both sides of it.
    let (mut earlier, mut total): (Option<(f64, Vec<f64>)>, f64) = (None, 0.0);
    while march.time() < window.ends[1] {
        let progress =
            Progress::new("no steady state, so averaging: step", march.step() + 1, 0, 0.0);
        (request.progress)(Progress { time: Some(march.time()), ..progress });
        march.advance()?;
        let (number, time, step) = (march.step(), march.time(), march.taken().length());
        if request.is_cycle() && number.is_multiple_of(4 * INDICATED_STEPS) {
            stopwatch.during(Phase::Measure, || indicate(march, false));
        }
        let (discrete, state, accumulated) = march.latest();
        let values: Vec<f64> = stopwatch.during(Phase::Measure, || {
            let mut flow_state = FlowState::of_step(discrete, state, time);
            flow_state.reference = request.reference;
            let functionals = evaluate(&flow_state, &request.asked.functionals, false)?;
            outputs.iter().map(|own| own.value(&flow_state, &functionals)).collect::<Result<_, _>>()
        })?;
        if is_kept_without_end(number) {
            let pairs = outputs.iter().zip(&values);
            let followed = pairs.filter(|(own, _)| own.quantity(request).has_history);
            accumulated.history.push((time, followed.map(|(_, &value)| value).collect()));
        }
        let fraction = ((time - start) / length).min(1.0);
        let latest = ((-(fraction * (1.0 - fraction)).recip()).exp(), [&values, state].concat());
        window.means.resize(latest.1.len(), 0.0);
        for (weight, all) in earlier.iter().chain([&latest]) {
            combine(&mut window.means, 1.0, &[weight * step], &[all]);
            total += weight * step;
        }
        earlier = Some(latest);
        window.steps.push((time, values));
    }
    window.means.iter_mut().for_each(|mean| *mean /= total);
    Ok(window)
}
