//! The history of a time step: what the earlier states add to the load of a backward difference
//! formula.

use std::borrow::Cow;

use natconv_fem::{Sample, add_masses};
use natconv_support::vector::combine;

use super::discretisation::Discretisation;
use super::linearisation::load_integrands;
use super::operator::Operator;
use crate::model::equations::stored;
use crate::model::{Component, Fields, NoLaws, Stepping};

/// Some earlier states, each with its time and its weight in the time derivative.
pub struct History<'a> {
    states: Vec<Cow<'a, [f64]>>,
    times: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> History<'a> {
    /// The history of a backward Euler step of some `length`, from a state at a time.
    pub fn of_euler_step(state: &'a [f64], time: f64, length: f64) -> Self {
        Self { states: vec![state.into()], times: vec![time], weights: vec![length.recip()] }
    }

    /// The history of a march's step, from the latest state and its backward `differences`.
    pub(crate) fn of_step(stepping: Stepping, step: usize, differences: &'a [Vec<f64>]) -> Self {
        let weights: Vec<f64> = stepping.weights(step).collect();
        let mut states = vec![Cow::from(&differences[0])];
        if weights.len() > 1 {
            let mut before = vec![0.0; differences[0].len()];
            combine(&mut before, 0.0, &[1.0, -1.0], &differences[..2]);
            states.push(before.into());
        }
        let times = (1..=states.len()).map(|back| stepping.time(step - back)).collect();
        Self { states, times, weights }
    }
}

impl<const D: usize> Discretisation<'_, D> {
    /// Adds a history to the load.
    pub fn add_history(&mut self, history: &History) {
        self.operator.add_history(history, &mut self.load);
    }
}

impl<const D: usize> Operator<D> {
    /// Adds a history's load to `out`. Without laws it is linear in the states, and one mass
    /// product serves.
    pub fn add_history(&self, history: &History, out: &mut [f64]) {
        if self.medium.is_some() {
            return self.add_history_by_quadrature(history, out);
        }
        let mut sum = vec![0.0; out.len()];
        combine(&mut sum, 0.0, &history.weights, &history.states);
        let components: Vec<_> = self.spaces.components().collect();
        add_masses(&self.spaces.fields(&sum), |place| components[place].is_transported(), out);
    }

    /// Integrates a history by the equations' own rule, so that no heat is made or lost from step
    /// to step.
    pub(super) fn add_history_by_quadrature(&self, history: &History, out: &mut [f64]) {
        let mut earlier = self.clone();
        for ((state, &time), &weight) in
            history.states.iter().zip(&history.times).zip(&history.weights)
        {
            earlier.medium.iter_mut().for_each(|medium| medium.time = time);
            let fields = self.fields_of_state(state);
            let integration = earlier.integration(self.degree, &fields);
            let reads_gradients = self.medium.as_ref().is_some_and(|own| own.reads_gradients());
            let integration =
                if reads_gradients { integration } else { integration.without_gradients() };
            integration.add_vector(
                &self.spaces.all(),
                out,
                #[inline(always)]
                |at, out| {
                    let fields = Fields::from_list(at.fields, Sample::ZERO);
                    let stored = if at.has_field_functions() {
                        stored(&at, &fields)
                    } else {
                        stored(&NoLaws, &fields)
                    };
                    let terms = Fields::from_fn(|own: Component| stored[own] * weight);
                    load_integrands(&self.coefficients, at, [Some(terms), None]).write_list(out);
                },
            );
        }
    }
}
