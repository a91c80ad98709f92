//! A bound on the error of the last of some values of rising degree on one mesh.
//!
//! Smooth flows converge exponentially, but a corner adds an algebraic term that may be the next to
//! show. So the changes to come are taken to shrink algebraically, however fast those so far have.

use super::bound::{CONVERGING, LEAST_ORDER, SAFETY, SMALL_CHANGE};
use super::convergence::{NoOrder, ORDERS, Observation, bisected_order, log_ratio};

/// The order in 1/k of a heat flow beside the end of a heated strip.
const ORDER_OF_TAIL: f64 = 2.0;
/// Changes are carried forward at this fraction of the observed order.
const TRUSTED_FRACTION: f64 = 0.75;
/// This many of the last changes count, so that a small one does not decide alone.
const COUNTED_CHANGES: usize = 3;

/// The change from one degree to the next.
#[derive(Clone, Copy)]
struct Change {
    amount: f64,
    /// The inverse of the two degrees.
    sizes: [f64; 2],
}

impl Change {
    /// What a unit error of some order changes by.
    fn weight(self, order: f64) -> f64 {
        self.sizes[0].powf(order) - self.sizes[1].powf(order)
    }

    /// The order at which it shrinks to a later change, whatever their signs.
    fn order_to(self, later: Self) -> f64 {
        let is_too_high = |order: f64| {
            self.weight(order) * later.amount.abs() > later.weight(order) * self.amount.abs()
        };
        bisected_order(is_too_high).min(ORDERS[1])
    }

    /// The size of a later change, as this one predicts it at an order.
    fn carried_to(self, later: Self, order: f64) -> f64 {
        self.amount.abs() * later.weight(order) / self.weight(order)
    }
}

/// How far the last of three values or more may be from their limit. Each `h` is the inverse of a
/// degree, and no order above `highest` is relied on.
pub fn degree_bound(degrees: &[Observation], highest: f64) -> Result<f64, NoOrder> {
    let &[_, before, last] = degrees.last_chunk().ok_or(NoOrder::Coarsest)?;
    let change = |pair: &[Observation]| {
        Some(Change { amount: pair[1].value? - pair[0].value?, sizes: [pair[0].h, pair[1].h] })
    };
    // A low degree may well fail, and then only those after it count.
    let changes: Vec<Change> = degrees.windows(2).rev().map_while(change).collect();
    let (observed, trusted) = match changes[..] {
        [] | [_] => return Err(NoOrder::Missing),
        // Two changes cannot tell fast convergence from chance.
        [second, first] => (first.order_to(second), 0.0),
        // The larger of the early changes is set against the larger of the last two.
        [last, before, ref early @ ..] => {
            let order_to = |late| early.iter().map(|own| own.order_to(late)).fold(0.0, f64::max);
            let observed = order_to(last).min(order_to(before));
            (observed, TRUSTED_FRACTION * observed)
        }
    };
    let [latest, earlier] = [changes[0], changes[1]];
    let size = latest.amount.abs();
    let keeps_going = changes.iter().all(|own| own.amount * latest.amount > 0.0);
    // A value that grows like log k changes by the same amount each time.
    let is_logarithmic = size <= earlier.carried_to(latest, -CONVERGING);
    let doublings = (before.h / last.h).log2();
    let is_large = size > doublings * SMALL_CHANGE * last.value.unwrap_or(0.0).abs();
    if keeps_going
        && observed < CONVERGING
        && size > last.noise
        && (is_logarithmic || is_large || changes.len() > 2)
    {
        return Err(NoOrder::Diverging);
    }
    let tail = observed.clamp(LEAST_ORDER, ORDER_OF_TAIL).min(highest);
    let order = trusted.max(tail).min(highest);
    let counted = changes.iter().take(COUNTED_CHANGES);
    let change = counted.map(|own| own.carried_to(latest, order)).fold(0.0, f64::max);
    let bound = SAFETY * change / (tail * log_ratio(before, last)?).exp_m1() + last.noise;
    if bound.is_finite() { Ok(bound) } else { Err(NoOrder::OutOfRange) }
}
