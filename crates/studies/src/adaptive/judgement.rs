//! The uncertainty of a cycle's values, from the cycles before it and the errors that all share.

use natconv_flow::measure::{Measurement, Quantity};
use natconv_flow::model::{Effect, Persistence, place_in_words};

use crate::analysis::{NoOrder, Observation, Uncovered, cycle_bound};
use crate::geometry::Concern;
use crate::record::Finished;
use crate::run::Task;

/// Half a unit in the twelfth digit, at most, as a fraction of the value.
const ROUNDING: f64 = 5e-12;

/// The factor on what a doubled penalty changes, whose error is of the first order.
const PENALTY_SAFETY: f64 = 3.0;

/// The edge of the flow at a front may be off by this many times its shift.
const SHIFT_SAFETY: f64 = 2.0;

/// The indicators at a point may be those of a field that a value does not read, or of a singularity.
/// So their error counts up to this many times the value's spread over the last few cycles.
const MOST_SPREADS: f64 = 10.0;
const SPREAD_CYCLES: usize = 4;

/// A cycle that has converged, with what is known of its error.
pub(super) struct Witness<'a> {
    pub task: &'a Task,
    pub finished: &'a Finished,
    /// A measure of its error, up to a factor that all cycles share.
    pub estimator: f64,
    /// The fraction of its volume in cells that a jump of the data cuts.
    pub rough_fraction: f64,
}

/// What the cycles so far say of one quantity.
pub(super) enum Judgement {
    /// A bound on its error, and the part of that which a finer mesh need not lower, with its cause.
    Bounded { bound: f64, floor: f64, cause: &'static str },
    /// There is no bound yet, for this reason.
    Open(String),
    /// No cycle will give one, for this reason.
    Hopeless(String),
}

impl Judgement {
    pub fn bound(&self) -> Result<f64, String> {
        match self {
            Self::Bounded { bound, .. } => Ok(*bound),
            Self::Open(cause) | Self::Hopeless(cause) => Err(cause.clone()),
        }
    }
}

/// The errors that are the same in all cycles.
pub(super) struct Shared<'a> {
    pub start_error: f64,
    /// The first cycle, and the same at twice a penalty that does not shrink.
    pub probe: Option<[&'a Finished; 2]>,
}

/// Judges the value that the last of some cycles has `measured`, with any relative error at its place.
pub(super) fn judge(
    cycles: &[Witness],
    shared: &Shared,
    quantity: &Quantity,
    (measured, local_error): (&Measurement, f64),
) -> Judgement {
    let (Witness { task, finished, rough_fraction, .. }, name) =
        (&cycles[cycles.len() - 1], &quantity.name[..]);
    let size = task.temperature_range(finished, name).unwrap_or(measured.value.abs());
    if quantity.is_error() {
        return Judgement::Bounded { bound: size, floor: measured.round_off, cause: "round-off" };
    } else if task.has_chords(Concern::Quantity(name)) {
        return Judgement::Hopeless(Uncovered::Polygon.to_string());
    }
    let fatal = |finished: &'_ Finished, persistence: Persistence| {
        let mut all = finished.caveats.iter().filter(|own| own.effect == Effect::NoUncertainty);
        all.find(|own| own.persistence == persistence && own.concerns(name)).cloned()
    };
    if let Some(caveat) = fatal(finished, Persistence::Lasting) {
        let prefix = if caveat.quantities.is_some() { "it has no limit: " } else { "" };
        return Judgement::Hopeless(format!("{prefix}{}", caveat.cause));
    } else if let Some(caveat) = fatal(finished, Persistence::UntilResolved) {
        return Judgement::Open(caveat.cause);
    }
    // A cycle that missed a feature says nothing of those that see it.
    let observe = |own: &Witness| {
        let found = own
            .finished
            .measurement(name)
            .filter(|_| fatal(own.finished, Persistence::UntilResolved).is_none())?;
        Some(Observation { h: own.estimator, value: Some(found.value), noise: found.round_off })
    };
    let mut observations = Vec::from_iter(cycles.iter().rev().map_while(observe));
    observations.reverse();
    // The indicators do not see the derivatives of the fields by a parameter, which are rougher.
    let is_slow = measured.place.is_some() || task.asked.has_derivative(name);
    let changing = match cycle_bound(&observations, is_slow) {
        Ok(bound) => bound,
        Err(NoOrder::Diverging) => {
            let place = measured.place.map(|own| place_in_words(&own[..task.domain.dimension()]));
            let place = place.map_or(String::new(), |own| format!(" at {own}"));
            return Judgement::Hopeless(format!(
                "it has no limit: it keeps growing as the mesh is refined{place}"
            ));
        }
        Err(NoOrder::Coarsest) => {
            return Judgement::Open("an uncertainty takes three cycles".into());
        }
        Err(_) => {
            return Judgement::Open("the changes between the cycles do not yet shrink".into());
        }
    };
    let recent = observations.iter().rev().take(SPREAD_CYCLES).filter_map(|own| own.value);
    let spread = recent.map(|own| (own - measured.value).abs()).fold(0.0, f64::max);
    let terms = task.temperature_range(finished, name).unwrap_or(measured.size);
    let changing = changing.max((local_error * terms).min(MOST_SPREADS * spread));
    let of_penalty = shared.probe.map_or(Some(0.0), |probe| {
        let [own, doubled] = probe.map(|own| own.measurement(name));
        Some(PENALTY_SAFETY * (own?.value - doubled?.value).abs())
    });
    let Some(of_penalty) = of_penalty else {
        return Judgement::Hopeless("the error of the penalty is not covered".into());
    };
    let floors = [
        (
            measured.round_off + ROUNDING * measured.value.abs(),
            "round-off and the integration of the data",
        ),
        (
            task.arc_error(Concern::Quantity(name)) * size,
            "the arcs of the mesh file, which a `shape` would replace",
        ),
        (of_penalty, "the penalty"),
        (shared.start_error * size, "the state that it starts from"),
        (finished.quadrature_error.unwrap_or(0.0) * size, "the quadrature of the laws"),
    ];
    let floor: f64 = floors.iter().map(|own| own.0).sum();
    let largest = floors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |own| own.1);
    let cause =
        if finished.unsteadiness.is_some() { "the finite time of the mean" } else { largest };
    // The errors of the steps and of the mesh may cancel in the changes.
    let of_steps = task.scheme.time.and_then(|own| own.tolerance).unwrap_or(0.0);
    // So may those of a front's locking and of its shift.
    let of_front = SHIFT_SAFETY * finished.shifted_volume;
    // The error of a mean is chance, and so independent of the mesh's.
    let sum =
        if finished.unsteadiness.is_some() { changing.hypot(floor) } else { changing + floor };
    Judgement::Bounded { bound: sum + (rough_fraction + of_steps + of_front) * size, floor, cause }
}
