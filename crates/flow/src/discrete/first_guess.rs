//! The initial guess of a steady solve. It follows the data when they lie far from zero.

use std::collections::BTreeSet;

use natconv_support::vector::extremes;

use super::balance::net_heat_input;
use super::conditions::BoundaryConditions;
use super::discretisation::Discretisation;
use super::operator::Operator;
use super::typical::equilibrium_temperature;
use crate::model::Component::{Pressure, Temperature};
use crate::model::{Component, DataError, Law, Problem};

/// The mean buoyancy needs balancing if it is this many times its own variation.
const DOMINANT: f64 = 2.0;

impl<const D: usize> Discretisation<'_, D> {
    /// The initial or the exact flow, or else rest at a typical temperature, with the boundaries'
    /// values.
    pub(crate) fn first_guess(&self) -> Result<Vec<f64>, DataError> {
        let mut state = self.starting_state()?;
        self.conditions.impose(&mut state, 0.0)?;
        set_typical_scalars(self.problem, &self.operator, &self.conditions, &mut state)?;
        if self.problem.exact.is_none() && self.add_hydrostatic_pressure(&mut state) {
            self.conditions.impose(&mut state, 0.0)?;
            self.level_pressure(&mut state);
        }
        Ok(state)
    }

    /// Balances the buoyancy of the mean temperature, where a pressure can. In kelvins that
    /// buoyancy is most of the residual, and an inexact linear solve would leave a part of it in
    /// the velocity.
    fn add_hydrostatic_pressure(&self, state: &mut [f64]) -> bool {
        let spaces = self.spaces();
        let Some(gravity) = self.operator.gravity.uniform() else { return false };
        let depth = |point: &[f64; D]| (0..D).map(|axis| gravity[axis] * point[axis]).sum::<f64>();
        let is_closed = !self.problem.has_open_boundary()
            && self
                .conditions
                .periodic_pairs
                .iter()
                .all(|periodic_pair| depth(&periodic_pair.shift) == 0.0);
        if !is_closed || !spaces.has_temperature() {
            return false;
        }
        let theta = spaces.field(state, Temperature);
        let [coldest, hottest] = extremes(theta.nodal_values());
        let mean = theta.nodal_values().sum::<f64>() / theta.nodal_values().count() as f64;
        let law = self.problem.material.law(0, Law::Buoyancy);
        let at = |theta: f64| law.with_input(Temperature.input(), &theta.into()).as_constant();
        let (Some(buoyancy), Some(cold), Some(hot)) = (at(mean), at(coldest), at(hottest)) else {
            return false;
        };
        if !(buoyancy.is_finite() && buoyancy.abs() > DOMINANT * (hot - cold).abs()) {
            return false;
        }
        let space = spaces.space(Pressure);
        for (node, pressure) in state[spaces.range(Pressure)].iter_mut().enumerate() {
            if !space.is_bubble(node) {
                *pressure -=
                    self.coefficients().buoyancy * buoyancy * depth(&space.node_point(node));
            }
        }
        true
    }
}

/// Gives each scalar one value off the boundaries, unless the study gives a start. The boundaries'
/// values are in `state` already. It is zero if they enclose that, and else halfway between them.
/// With none, the temperature is where Robin boundaries balance the heat put in.
pub(super) fn set_typical_scalars<const D: usize>(
    problem: &Problem,
    operator: &Operator<D>,
    conditions: &BoundaryConditions<D>,
    state: &mut [f64],
) -> Result<(), DataError> {
    let mut scalars = operator.spaces.scalars().filter(|_| problem.start().is_none());
    scalars
        .try_for_each(|scalar| set_typical_scalar(problem, (operator, conditions), scalar, state))
}

fn set_typical_scalar<const D: usize>(
    problem: &Problem,
    (operator, conditions): (&Operator<D>, &BoundaryConditions<D>),
    scalar: Component,
    state: &mut [f64],
) -> Result<(), DataError> {
    let spaces = &operator.spaces;
    let is_free = conditions.constraints.free_mask(state.len());
    let twins: BTreeSet<usize> = conditions.constraints.ties().map(|(dof, _)| dof).collect();
    let is_held = |dof: &usize| !is_free[*dof] && !twins.contains(dof);
    let dofs = spaces.range(scalar);
    let [low, high] = extremes(dofs.clone().filter(is_held).map(|dof| state[dof]));
    let typical = if (low..=high).contains(&0.0) {
        return Ok(());
    } else if low <= high {
        low.midpoint(high)
    } else if scalar != Temperature || !operator.robin.act_on(scalar) {
        return Ok(());
    } else {
        let given = net_heat_input(problem, &spaces.grid)?;
        equilibrium_temperature(&|theta| given + operator.robin.total_at(theta)).unwrap_or(0.0)
    };
    for (node, dof) in dofs.enumerate() {
        if !is_held(&dof) && !spaces.space(scalar).is_bubble(node) {
            state[dof] = typical;
        }
    }
    Ok(())
}
