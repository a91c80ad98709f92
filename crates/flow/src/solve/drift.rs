//! The compatibility of a steady state with a velocity in the null space. A net force along it
//! would speed the flow up for ever, so it is refused.

use super::failure::Failure;
use super::nonlinear::Nonlinear;
use crate::discrete::{NetForce, net_forces};
use crate::model::DataError;

/// Halving a penalty removes half of its error. The bound is twice that error.
const ERROR_PER_CHANGE: f64 = 4.0;

/// Refuses a net force that the discretisation's error does not explain.
pub(super) fn check_drift<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &[f64],
) -> Result<(), Failure> {
    let mut forces = net_forces(&system.discrete, state);
    if !forces.iter().all(NetForce::is_balanced) {
        for (own, other) in forces.iter_mut().zip(at_half_the_penalty(system, state)) {
            own.error += ERROR_PER_CHANGE * (own.force - other.force).abs();
        }
    }
    let Some(force) = forces.iter().find(|force| !force.is_balanced()) else { return Ok(()) };
    Err(DataError::new(&["boundary"], format!("{force}, so there is no steady state")).into())
}

/// The net forces with γ and δ halved. There are none if both are zero, or if that solve fails.
fn at_half_the_penalty<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &[f64],
) -> Vec<NetForce<D>> {
    let own = *system.discrete.coefficients();
    if own.penalty == 0.0 && own.pressure_diffusion == 0.0 {
        return vec![];
    }
    system.discrete.operator.coefficients.penalty /= 2.0;
    system.discrete.operator.coefficients.pressure_diffusion /= 2.0;
    system.drop_preconditioner();
    let mut other = state.to_vec();
    let result = system.solve_directly(&mut other);
    system.discrete.operator.coefficients = own;
    system.drop_preconditioner();
    result.map_or(vec![], |()| net_forces(&system.discrete, &other))
}
