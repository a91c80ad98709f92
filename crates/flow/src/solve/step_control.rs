//! The choice of each step's length and order, from estimates of the local error.
//!
//! The formula of order q errs by about the next divided difference of the states, over α times
//! the time that this spans (Brenan, Campbell and Petzold, 1996).

use natconv_solvers::Predictor;
use serde::{Deserialize, Serialize};

use super::stability_limit::StabilityLimit;
use crate::discrete::Discretisation;
use crate::model::{PerField, Stepping};

/// A step aims at this fraction of the tolerance, and at less if it is of another order.
const AIM: f64 = 0.4;
const AIM_OF_NEW_ORDER: f64 = 0.25;
/// The factor by which a step may exceed the last, by its order. The higher formulas are stable
/// only on steps that change slowly.
const MOST_GROWTH: [f64; 5] = [4.0, 2.0, 2.0, 1.6, 1.5];
/// A step is not lengthened by less, so that one preconditioner serves several.
const LEAST_GROWTH: f64 = 1.15;
/// A rejected step is shortened by a factor within these.
const SHORTENING: [f64; 2] = [0.2, 0.8];
/// The first step is this fraction of the one whose error would be the tolerance on a smooth flow.
const FIRST_STEP: f64 = 0.02;
/// A new mesh jolts the state, which so many steps would take for an error of their own.
const JOLTED_STEPS: usize = 3;
/// After a step has failed, the next ones keep below this fraction of it. That ceiling rises by the
/// second factor with each step.
const CEILING: [f64; 2] = [0.5, 1.06];

/// What the choice carries from one step to the next.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StepControl {
    pub order: usize,
    pub length: f64,
    /// Whether the next step is the first after the start or after a jump of the data, and the time
    /// of that.
    pub is_starting: bool,
    pub restart: f64,
    /// The α for which the equations are scaled and preconditioned.
    pub scaled_rate: f64,
    /// The iterations of the latest step, over the most that a step should take.
    pub effort: f64,
    /// The length that steps keep below, since one has failed.
    ceiling: Option<f64>,
    stability: StabilityLimit,
    /// The steps that have been taken at this order.
    held: usize,
    /// The steps to come whose error cannot be estimated.
    unchecked: usize,
    /// The shortest time in which the flow could change by itself.
    horizon: f64,
    /// The lowest and the highest value of each field so far.
    extremes: PerField<[f64; 2]>,
    /// Each field's range over the whole march, if that is known.
    known_ranges: Option<PerField>,
}

fn union(own: [f64; 2], other: [f64; 2]) -> [f64; 2] {
    [own[0].min(other[0]), own[1].max(other[1])]
}

/// The larger of two ranges, of which an infinite one stands for a field that is zero.
fn at_least(own: f64, known: f64) -> f64 {
    if own.max(known).is_finite() { own.max(known) } else { own.min(known) }
}

impl StepControl {
    pub fn new(
        stepping: Stepping,
        fastest_time: f64,
        extremes: PerField<[f64; 2]>,
        known_ranges: Option<PerField>,
    ) -> Self {
        let horizon = fastest_time.min(stepping.step());
        let mut control = Self { horizon, extremes, known_ranges, ..Self::default() };
        control.start_at(stepping, 0.0);
        control
    }

    /// Starts with two short steps of the first order. The state before them need not suit the
    /// data after it, so it takes no part in any estimate.
    pub fn start_at(&mut self, stepping: Stepping, time: f64) {
        (self.order, self.held, self.unchecked) = (1, 0, 2);
        (self.is_starting, self.restart) = (true, time);
        self.length = FIRST_STEP * self.horizon * stepping.tolerance.unwrap_or(1.0).sqrt();
    }

    pub fn note_new_mesh(&mut self) {
        (self.order, self.held) = (self.order.min(JOLTED_STEPS - 1), 0);
        (self.unchecked, self.scaled_rate) = (JOLTED_STEPS, 0.0);
    }

    /// The fields' ranges so far.
    pub fn own_ranges<const D: usize>(&self, discrete: &Discretisation<D>) -> PerField {
        discrete.ranges(self.extremes)
    }

    /// The sizes by which errors are judged so far.
    pub fn ranges<const D: usize>(&self, discrete: &Discretisation<D>) -> PerField {
        let own = self.own_ranges(discrete);
        self.known_ranges.map_or(own, |known| own.zip(known, at_least))
    }

    /// The sizes by which the error of a step of some `length` to a `state` is judged. A range that
    /// starts from zero counts as what it is about to become.
    pub fn ranges_after<const D: usize>(
        &self,
        discrete: &Discretisation<D>,
        state: &[f64],
        length: f64,
    ) -> PerField {
        let extremes = self.extremes.zip(discrete.extremes(state), union);
        if let Some(known) = self.known_ranges {
            return discrete.ranges(extremes).zip(known, at_least);
        }
        let growth = extremes.zip(self.extremes, |new, old| (new[1] - new[0]) - (old[1] - old[0]));
        discrete.ranges(extremes).zip(growth, |own, growth| own.max(growth / length * self.horizon))
    }

    /// Judges a step of some `length` to a `state`, and shortens it if it errs too much. `size`
    /// measures a difference in tolerances.
    pub fn accepts(
        &mut self,
        (series, state): (&Predictor, &[f64]),
        length: f64,
        size: impl Fn(&[f64]) -> f64,
    ) -> bool {
        if self.unchecked > 0 {
            return true;
        }
        let difference = series.deviation(state, length, self.order + 1);
        let error = size(&difference) / divisor(&series.distances_after(length), self.order);
        if error > 1.0 {
            self.shorten(length, factor(error, self.order, AIM));
        }
        error <= 1.0
    }

    /// Notes that the iterations of a step of some `length` have failed.
    pub fn note_failure(&mut self, length: f64) {
        self.ceiling = Some(CEILING[0] * length);
        self.shorten(length, 0.25);
    }

    /// Shortens a step of some `length` by about a `factor`. A much shorter one is of a lower order
    /// too.
    fn shorten(&mut self, length: f64, factor: f64) {
        self.length = length * factor.clamp(SHORTENING[0], SHORTENING[1]);
        if factor < 0.5 {
            (self.order, self.held) = ((self.order - 1).max(1), 0);
        }
    }

    pub fn limit_order(&mut self, highest: usize) {
        self.stability.ceiling = Some(highest);
    }

    /// Widens the fields' ranges to those of the latest state.
    pub fn note_extremes(&mut self, extremes: PerField<[f64; 2]>) {
        self.extremes = self.extremes.zip(extremes, union);
    }

    /// Plans the step after one of some `length`, whose state is the latest of a `series`.
    pub fn plan(
        &mut self,
        stepping: Stepping,
        series: &Predictor,
        length: f64,
        size: impl Fn(&[f64]) -> f64,
    ) {
        (self.is_starting, self.held) = (false, self.held + 1);
        if self.unchecked > 0 {
            self.unchecked -= 1;
            self.length = length;
            return;
        }
        let size_of = |order: usize| series.differences().get(order).map_or(0.0, |own| size(own));
        self.stability.note(self.order, length, || size_of(self.order + 1) / size_of(self.order));
        let may_rise = self.held > self.order && self.order < stepping.formula.highest_order();
        let orders = (self.order - 1).max(1)
            ..=(self.order + usize::from(may_rise)).min(self.stability.highest_order());
        let growth = |order: usize| {
            let error =
                size(series.differences().get(order + 1)?) / divisor(series.distances(), order);
            let aim = if order == self.order { AIM } else { AIM_OF_NEW_ORDER };
            Some((order, factor(error, order, aim)))
        };
        let best = orders.filter_map(growth).max_by(|a, b| a.1.total_cmp(&b.1));
        let (order, growth) = best.unwrap_or((self.order, 1.0));
        if order != self.order {
            (self.order, self.held) = (order, 0);
        }
        self.ceiling = self.ceiling.map(|own| own * CEILING[1]);
        let growth =
            growth.min(self.effort.recip()).min(self.ceiling.map_or(growth, |own| own / length));
        let is_kept = (0.95..LEAST_GROWTH).contains(&growth);
        self.length =
            length * if is_kept { 1.0 } else { growth.clamp(0.5, MOST_GROWTH[order - 1]) };
    }
}

/// The difference beyond those of a formula over that formula's local error, on steps that have
/// these `distances` to the earlier states.
fn divisor(distances: &[f64], order: usize) -> f64 {
    distances[order] * distances[..order].iter().map(|own| own.recip()).sum::<f64>()
}

/// The factor of the step that would bring an `error` to an `aim`.
fn factor(error: f64, order: usize, aim: f64) -> f64 {
    (aim / error).powf(1.0 / (order + 1) as f64)
}

#[cfg(test)]
mod tests {
    use natconv_solvers::Complex;

    use super::*;
    use crate::model::{Bdf, TimeStep};

    /// The steps that z′ = λ(z − sin t) + cos t takes, and its error at the end. A fast wave dies
    /// away early, and leaves sin t.
    fn steps_and_error(detects: bool) -> (usize, f64) {
        let (lambda, tolerance) = (Complex::new(-2.0, 80.0), 1e-4);
        let stepping = Stepping::equal(Bdf::Variable, 200.0, 1).within(tolerance);
        let mut control = StepControl::new(stepping, 1.0, PerField::default(), None);
        let size = |own: &[f64]| own[0].hypot(own[1]) / tolerance;
        let (mut series, mut time, mut steps) = (Predictor::default(), 0.0, 0);
        series.push(&[1e-2, 0.0], 0.0, 0, size);
        while time < stepping.end {
            let length = control.length;
            let mut distances = series.distances_after(length);
            distances.truncate(control.order);
            let step = TimeStep { time: time + length, distances, is_first: false };
            let earlier = |(back, weight): (usize, f64)| {
                Complex::new(series.earlier(back)[0], series.earlier(back)[1]) * weight
            };
            let history: Complex = step.weights().into_iter().enumerate().map(earlier).sum();
            let z = (history + step.time.cos() - lambda * step.time.sin())
                / (step.leading_coefficient() - lambda);
            if control.accepts((&series, &[z.re, z.im]), length, size) {
                series.push(&[z.re, z.im], length, control.order + 3, size);
                control.plan(stepping, &series, length, size);
                (time, steps) = (step.time, steps + 1);
            }
            if !detects {
                control.stability = StabilityLimit::default();
            }
        }
        (steps, (series.earlier(0)[0] - time.sin()).hypot(series.earlier(0)[1]))
    }

    #[test]
    fn a_fast_wave_that_has_died_away_does_not_hold_the_steps() {
        let [(steps, error), (held, _)] = [true, false].map(steps_and_error);
        assert!(4 * steps < held && error < 1e-3, "{steps} steps for {held}, and {error}");
    }
}
