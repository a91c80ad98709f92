//! The level of a steady temperature that no boundary holds. It is the one that keeps the enthalpy
//! of the start.
//!
//! Newton's steps keep the mean of θ that the heat capacity weighs, which is that constraint
//! linearised. A uniform shift between the solves removes what the curvature of H leaves.

use natconv_fem::{Constraints, Sample};

use super::medium::derivative_place;
use super::operator::Operator;
use crate::model::Component::Temperature;
use crate::model::Law;

/// A rule is accurate enough if the next would shift θ by less than this fraction of its spread.
const RULE_TOLERANCE: f64 = 1e-6;
/// A shift is negligible below the first of these fractions of θ's spread, or below the second of
/// its size.
const SHIFT_TOLERANCE: f64 = 1e-8;
const ROUND_OFF: f64 = 1e-12;
/// Bisection needs no more to reach round-off.
const MOST_ITERATIONS: usize = 200;

/// The enthalpy that a steady state must have.
pub(crate) struct Enthalpy {
    total: f64,
    /// The spread of the temperature at the start.
    spread: f64,
    /// The degree of the quadrature rule for the latest solution.
    degree: usize,
    /// The highest degree that the rule may reach.
    highest: usize,
    /// The temperature's place among the null vectors.
    mean: usize,
}

impl Enthalpy {
    /// The enthalpy of the `start`.
    pub fn of<const D: usize>(
        operator: &Operator<D>,
        start: &[f64],
        mean: usize,
        highest: usize,
    ) -> Self {
        let spread = operator.spaces.temperature_spread(start);
        let mut own = Self { total: 0.0, spread, degree: operator.degree, highest, mean };
        own.raise_quadrature_degree(operator, start);
        let [total, _] = integrals(operator, start, own.degree);
        Self { total, degree: operator.degree, ..own }
    }

    /// Takes the cheapest rule that is accurate enough for a state.
    pub fn raise_quadrature_degree<const D: usize>(
        &mut self,
        operator: &Operator<D>,
        state: &[f64],
    ) {
        let spread = self.spread.max(operator.spaces.temperature_spread(state));
        let [mut total, _] = integrals(operator, state, self.degree);
        while self.degree < self.highest {
            let next = (3 * self.degree / 2 + 2).min(self.highest);
            let [higher, capacity] = integrals(operator, state, next);
            if (higher - total).abs()
                <= RULE_TOLERANCE * capacity * spread + ROUND_OFF * total.abs()
            {
                break;
            }
            self.degree = next;
            total = higher;
        }
    }

    /// Shifts θ to the level that has this enthalpy, and makes the steps from there keep it to
    /// first order. Returns whether the shift was large enough to matter.
    pub fn restore<const D: usize>(
        &self,
        operator: &Operator<D>,
        constraints: &mut Constraints,
        state: &mut [f64],
    ) -> bool {
        let spaces = &operator.spaces;
        let spread = self.spread.max(spaces.temperature_spread(state));
        let negligible =
            SHIFT_TOLERANCE * spread + ROUND_OFF * spaces.magnitudes(state).temperature;
        let excess = |shift: f64| {
            let mut shifted = state.to_vec();
            constraints.shift_mean(self.mean, &mut shifted, shift);
            let [total, capacity] = integrals(operator, &shifted, self.degree);
            [total - self.total, capacity]
        };
        let shift = rising_root(excess, if spread > 0.0 { spread } else { 1.0 }, negligible);
        constraints.shift_mean(self.mean, state, shift);
        constraints.weigh_mean(self.mean, capacities(operator, state, self.degree));
        shift.abs() > negligible
    }
}

/// ∫H and ∫∂H/∂θ, by a rule of some degree.
fn integrals<const D: usize>(operator: &Operator<D>, state: &[f64], degree: usize) -> [f64; 2] {
    let fields = operator.fields_of_state(state);
    let places = [Law::Enthalpy as usize, derivative_place(Law::Enthalpy)];
    let integration = operator.integration(degree, &fields).without_gradients();
    integration.sums(|at| places.map(|place| at.field_function(place)))
}

/// ∫ ∂H/∂θ·ψ for each of the temperature's shape functions ψ.
pub(super) fn capacities<const D: usize>(
    operator: &Operator<D>,
    state: &[f64],
    degree: usize,
) -> Vec<f64> {
    let space = operator.spaces.space(Temperature);
    let fields = operator.fields_of_state(state);
    let mut weights = vec![0.0; space.node_count()];
    operator.integration(degree, &fields).without_gradients().add_vector(
        &[space],
        &mut weights,
        |at, out| out[0] = Sample::source(at.field_function(derivative_place(Law::Enthalpy))),
    );
    weights
}

/// The root of a rising `function`, which gives its value and its derivative, by Newton's method
/// from zero. Steps are at most a `reach` that doubles, and bisection guards them once there is a
/// bracket.
fn rising_root(function: impl Fn(f64) -> [f64; 2], mut reach: f64, tolerance: f64) -> f64 {
    let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
    let mut x = 0.0;
    for _ in 0..MOST_ITERATIONS {
        let [value, derivative] = function(x);
        if value == 0.0 {
            break;
        }
        // A law that is not finite was left on the side that the search has gone to.
        let is_above = if value.is_nan() { x > 0.0 } else { value > 0.0 };
        bracket[usize::from(is_above)] = x;
        let [low, high] = bracket;
        let newton = -value / derivative;
        let is_trusted = newton.abs() <= reach && (low..=high).contains(&(x + newton));
        let is_bracketed = (high - low).is_finite();
        let step = match (is_trusted, is_bracketed) {
            (true, _) => newton,
            (false, true) => low.midpoint(high) - x,
            (false, false) if is_above => -reach,
            (false, false) => reach,
        };
        x += step;
        reach = if is_bracketed { step.abs() / 2.0 } else { 2.0 * reach };
        if step.abs() <= tolerance {
            break;
        }
    }
    x
}
