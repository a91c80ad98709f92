//! An a posteriori bound on the error of the finest of some values, which holds outside the
//! asymptotic range too.

use super::convergence::{NoOrder, Observation, fitted_order, log_ratio};

/// Roache's factor for an order that is not established, as it seldom is on meshes that one can
/// afford.
pub(super) const SAFETY: f64 = 3.0;
/// No order is taken to be lower, unless the scheme's own is. With that factor, this covers a true
/// order down to 0.2.
pub(super) const LEAST_ORDER: f64 = 0.5;
/// Changes that shrink at a lower order than this may not add up to any limit.
pub(super) const CONVERGING: f64 = 0.2;
/// A change that has grown is put down to a cancellation in the one before, up to this fraction of
/// the value. One that grows without bound, like h^(−1/3) or faster, changes by more.
pub(super) const SMALL_CHANGE: f64 = 0.15;
/// An observed order this many times the formal one comes from two errors that cancel.
const IMPLAUSIBLE: f64 = 3.0;
/// The order that is granted to a method of which nothing is known.
pub(super) const USUAL_ORDER: f64 = 2.0;
/// Two observed orders confirm each other within this fraction.
const CONFIRMING: f64 = 0.1;
/// No higher order in h is relied on, since corners and curved faces cap that of a high degree.
const HIGHEST_ORDER: f64 = 4.0;
/// The factor on an error of the first order that a high degree's last change may hide.
const HIDDEN_SAFETY: f64 = 2.0;

/// What three levels show.
struct Trend {
    changes: [f64; 2],
    log_ratios: [f64; 2],
}

impl Trend {
    fn new(levels: &[Observation; 3]) -> Result<Self, NoOrder> {
        let [Some(coarse), Some(middle), Some(fine)] = levels.map(|level| level.value) else {
            return Err(NoOrder::Missing);
        };
        let log_ratios = [log_ratio(levels[0], levels[1])?, log_ratio(levels[1], levels[2])?];
        Ok(Self { changes: [middle - coarse, fine - middle], log_ratios })
    }

    fn is_monotone(&self) -> bool {
        self.changes[0] * self.changes[1] > 0.0
    }

    /// The observed order of the changes' sizes, whatever their signs.
    fn order(&self) -> f64 {
        fitted_order(self.log_ratios, (self.changes[0] / self.changes[1]).abs())
    }

    /// The second change, as the first predicts it at an order.
    fn predicted(&self, order: f64) -> f64 {
        let [first, second] = self.log_ratios.map(|log_ratio| order * log_ratio);
        self.changes[0].abs() * -(-second).exp_m1() / first.exp_m1()
    }

    fn keeps_going(&self) -> bool {
        self.is_monotone() && self.order() < CONVERGING
    }
}

/// How far the last of two levels or more may be from their limit. `formal` is the order that the
/// method can reach at best, if that is known.
pub fn bound(levels: &[Observation], formal: Option<f64>) -> Result<f64, NoOrder> {
    bound_of_sum(levels, formal, 0.0)
}

/// The bound for levels of a degree above 2. Their smooth error collapses from one level to the
/// next, so all of the last change may be a corner's, which is of the first order at the end of a
/// heated strip.
pub fn high_degree_bound(levels: &[Observation], formal: f64) -> Result<f64, NoOrder> {
    let capped = bound(levels, Some(formal.min(HIGHEST_ORDER)))?;
    let &[coarse, fine] = levels.last_chunk().ok_or(NoOrder::Coarsest)?;
    let (before, value) = coarse.value.zip(fine.value).ok_or(NoOrder::Missing)?;
    let hidden = HIDDEN_SAFETY * (value - before).abs() / log_ratio(coarse, fine)?.exp_m1();
    Ok(capped.max(hidden + fine.noise))
}

/// The bound for an error that is known to have a second term, of a `faster` order.
pub(super) fn bound_of_sum(
    levels: &[Observation],
    formal: Option<f64>,
    faster: f64,
) -> Result<f64, NoOrder> {
    let &[coarse, fine] = levels.last_chunk().ok_or(NoOrder::Coarsest)?;
    let (before, value) = coarse.value.zip(fine.value).ok_or(NoOrder::Missing)?;
    let mut change = (value - before).abs();
    // Two levels cannot show an order, so only the first is trusted.
    let mut order = formal.unwrap_or(USUAL_ORDER).min(1.0);
    if let Some(last) = levels.last_chunk() {
        let trend = Trend::new(last)?;
        let earlier =
            levels[..levels.len() - 1].last_chunk().and_then(|levels| Trend::new(levels).ok());
        // A value that grows like log h changes by the same amount each time.
        let is_logarithmic = change <= trend.predicted(-CONVERGING);
        let is_lasting = earlier.as_ref().is_some_and(Trend::keeps_going);
        let is_large = change > SMALL_CHANGE * value.abs();
        if trend.keeps_going() && change > fine.noise && (is_logarithmic || is_lasting || is_large)
        {
            return Err(NoOrder::Diverging);
        }
        let confirmed = earlier
            .filter(|earlier| earlier.is_monotone() && trend.is_monotone())
            .map(|earlier| earlier.order());
        let confirmed = confirmed.filter(|order| (order / trend.order() - 1.0).abs() <= CONFIRMING);
        let highest = formal.unwrap_or(confirmed.unwrap_or(0.0).max(USUAL_ORDER));
        // Values that turn have two errors of unlike sign, and the slower has yet to show.
        // So have values that slow down far faster than the method can converge, since they are
        // about to.
        let is_turning = formal.is_some_and(|formal| trend.order() > IMPLAUSIBLE * formal);
        let has_turned = (is_turning || !trend.is_monotone()) && change > fine.noise;
        let highest = if has_turned { (highest - 1.0).max(highest / 2.0) } else { highest };
        order = trend.order().max(LEAST_ORDER).min(highest);
        // An order between the two terms' shows that they have one sign, so neither hides the
        // other.
        if has_turned || !(order..=faster).contains(&trend.order()) {
            change = change.max(trend.predicted(order));
        }
    }
    let bound = SAFETY * change / (order * log_ratio(coarse, fine)?).exp_m1() + fine.noise;
    if bound.is_finite() { Ok(bound) } else { Err(NoOrder::OutOfRange) }
}
