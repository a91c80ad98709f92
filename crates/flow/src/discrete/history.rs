//! The history of a time step: what the earlier states add to the load of a backward difference
//! formula.

use std::borrow::Cow;
use std::cell::OnceCell;

use natconv_fem::{Sample, add_masses};
use natconv_solvers::Predictor;
use natconv_support::vector::combine;

use super::discretisation::Discretisation;
use super::further_terms::Earlier;
use super::linearisation::load_integrands;
use super::operator::Operator;
use super::totals::terms_of_total;
use crate::model::equations::stored;
use crate::model::{Component, Fields, NoLaws, TimeStep};

/// Some earlier states, each with its time and its weight in the time derivative.
pub struct History<'a> {
    states: Vec<Cow<'a, [f64]>>,
    times: Vec<f64>,
    weights: Vec<f64>,
}

/// A load, with the earlier states whose history it holds.
#[derive(Default)]
pub(crate) struct SavedLoad {
    pub rows: Vec<f64>,
    earlier: Vec<Earlier>,
}

impl<'a> History<'a> {
    /// The history of a backward Euler step of some `length`, from a state at a time.
    pub fn of_euler_step(state: &'a [f64], time: f64, length: f64) -> Self {
        Self { states: vec![state.into()], times: vec![time], weights: vec![length.recip()] }
    }

    /// The history of a BDF2 step of some `length`, from a state at a time that has changed by a
    /// `difference` in a step of the length `before`.
    pub(crate) fn of_uneven_step(
        state: &'a [f64],
        time: f64,
        [length, before]: [f64; 2],
        difference: &[f64],
    ) -> Self {
        let mut earlier = state.to_vec();
        combine(&mut earlier, 1.0, &[-1.0], &[difference]);
        let distances = vec![length, length + before];
        let weights = TimeStep { distances, ..TimeStep::default() }.weights();
        Self { states: vec![state.into(), earlier.into()], times: vec![time; 2], weights }
    }

    /// The weight α of the new state in the time derivative.
    pub(crate) fn leading_coefficient(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The history of a march's step, from the `series` of the states before it.
    pub(crate) fn of_step(step: &TimeStep, series: &'a Predictor) -> Self {
        Self {
            states: (0..step.distances.len()).map(|back| series.earlier(back)).collect(),
            times: step.distances.iter().map(|distance| (step.time - distance).max(0.0)).collect(),
            weights: step.weights(),
        }
    }
}

impl<const D: usize> Discretisation<'_, D> {
    /// Adds a history to the load.
    pub fn add_history(&mut self, history: &History) {
        self.operator.add_history(history, &mut self.load);
        if self.operator.coefficients.upwinding.is_some() {
            let steps = history.states.iter().zip(&history.times).zip(&history.weights);
            let earlier = steps.map(|((state, &time), &weight)| Earlier {
                state: state[..].into(),
                time,
                weight,
            });
            self.operator.earlier.extend(earlier);
        }
    }

    /// The amount of a scalar in a state at a time, node by node. That of the temperature is the
    /// enthalpy.
    pub(crate) fn amounts(&self, scalar: Component, state: &[f64], time: f64) -> Vec<f64> {
        let mut rows = vec![0.0; state.len()];
        self.operator.add_history(&History::of_euler_step(state, time, 1.0), &mut rows);
        terms_of_total(self.spaces().space(scalar), &rows[self.spaces().range(scalar)]).collect()
    }

    /// Copies the load.
    pub(crate) fn save_load(&self, saved: &mut SavedLoad) {
        saved.rows.clone_from(&self.load);
        saved.earlier.clone_from(&self.operator.earlier);
    }

    /// Goes back to such a copy.
    pub(crate) fn restore_load(&mut self, saved: &SavedLoad) {
        self.load.copy_from_slice(&saved.rows);
        self.operator.earlier.clone_from(&saved.earlier);
    }
}

impl<const D: usize> Operator<D> {
    /// Adds a history's load to `out`. Without laws it is linear in the states, and one mass
    /// product serves.
    pub fn add_history(&self, history: &History, out: &mut [f64]) {
        let sum = OnceCell::new();
        let sum = || {
            sum.get_or_init(|| {
                let mut sum = vec![0.0; history.states[0].len()];
                combine(&mut sum, 0.0, &history.weights, &history.states);
                sum
            })
        };
        if let Some(further) = &self.further {
            self.in_setting(sum(), |setting| further.stored.add(setting, out));
        }
        if self.medium.is_some() {
            return self.add_history_by_quadrature(history, out);
        }
        let is_transported = |place: usize| place != Component::Pressure.place(D);
        add_masses(
            &self.spaces.primary_fields(sum()),
            &is_transported,
            self.degree,
            &mut out[self.spaces.primary_range()],
        );
    }

    /// Integrates a history by the equations' own rule, so that no heat is made or lost from step
    /// to step.
    pub(super) fn add_history_by_quadrature(&self, history: &History, out: &mut [f64]) {
        let mut earlier = self.clone();
        for ((state, &time), &weight) in
            history.states.iter().zip(&history.times).zip(&history.weights)
        {
            earlier.medium.iter_mut().for_each(|medium| medium.formulas.time = time);
            let fields = self.fields_of_state(state);
            let integration = earlier.integration(self.degree, &fields);
            let reads_gradients = self.medium.as_ref().is_some_and(|own| own.reads_gradients());
            let integration =
                if reads_gradients { integration } else { integration.without_gradients() };
            integration.add_vector(
                &self.spaces.primary(),
                &mut out[self.spaces.primary_range()],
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
