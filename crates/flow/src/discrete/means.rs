//! The levels of the fields that the equations determine only up to a constant.

use super::boundary::Floating;
use super::discretisation::Discretisation;
use super::enthalpy::{Enthalpy, capacities};
use super::loads::richest_degree;
use crate::model::{InputFault, Law};

impl<const D: usize> Discretisation<'_, D> {
    /// The temperature's place among the means that float, if the enthalpy is not θ itself.
    fn floating_enthalpy(&self) -> Option<usize> {
        let place = self.boundary.floating.iter().position(|&own| own == Floating::Temperature);
        place.filter(|_| self.problem.material.states(Law::Enthalpy))
    }

    /// Gives the fields that float the means of the starting state, and the temperature its enthalpy.
    pub(crate) fn take_starting_means(&mut self, state: &mut [f64]) -> Result<(), InputFault> {
        if self.boundary.floating.iter().all(|&field| field == Floating::Pressure) {
            self.level_pressure(state);
            return Ok(());
        }
        let start = self.starting_state()?;
        let mut means = self.constraints().means(&start);
        if let Some(place) = self.floating_enthalpy() {
            let richest = self.problem.material.quadrature.unwrap_or(richest_degree(self.spaces()));
            self.enthalpy = Some(Enthalpy::of(&self.operator, &start, place, richest));
            means[place] = self.constraints().means(state)[place];
        }
        self.constraints().set_means(state, &means);
        self.restore_enthalpy(state);
        Ok(())
    }

    /// Shifts a temperature that floats back to the start's enthalpy. Returns whether it had left that.
    pub(crate) fn restore_enthalpy(&mut self, state: &mut [f64]) -> bool {
        let Self { enthalpy, operator, boundary, .. } = self;
        enthalpy.as_ref().is_some_and(|own| own.restore(operator, &mut boundary.constraints, state))
    }

    /// Makes the enthalpy's quadrature rule rich enough for a state.
    pub(crate) fn enrich_enthalpy(&mut self, state: &[f64]) {
        self.enthalpy.iter_mut().for_each(|own| own.enrich(&self.operator, state));
    }

    /// Makes the disturbances of a state keep its enthalpy, where the temperature floats.
    pub(crate) fn linearise_enthalpy(&mut self, state: &[f64]) {
        if let Some(place) = self.floating_enthalpy() {
            let weights = capacities(&self.operator, state, self.operator.degree);
            self.boundary.constraints.weigh_mean(place, weights);
        }
    }
}
