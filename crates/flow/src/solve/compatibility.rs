//! The compatibility of a steady state with its null space. A net force along a rigid motion, or a
//! net input of a scalar that nothing holds, would never let it settle, so it is refused.

use super::failure::Failure;
use super::nonlinear::Nonlinear;
use crate::discrete::{
    BALANCED, Discretisation, NetForce, NullVector, has_dependent_input, net_forces,
    terms_of_total, unbalanced,
};
use crate::model::DataError;

/// Halving a penalty removes half of its error. The bound is twice that error.
const ERROR_PER_CHANGE: f64 = 4.0;

/// On no mesh does the error explain a net input above this fraction of the gross one.
const LARGEST_IMBALANCE: f64 = 0.1;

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

/// Refuses a net input of a floating scalar, where that input reads the solution. The mesh leaves
/// an error of the second order in its sum.
pub(super) fn check_scalar_inputs<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
) -> Result<(), DataError> {
    let Discretisation { problem, operator, conditions, scales, .. } = discrete;
    let spaces = discrete.spaces();
    for null_vector in conditions.null_space.iter().filter(|_| problem.exact.is_none()) {
        let &NullVector::Scalar(scalar) = null_vector else { continue };
        if !has_dependent_input::<D>(problem, scalar) {
            continue;
        }
        let mut dependent = vec![0.0; state.len()];
        operator.add_dependent_sources([scalar].into_iter(), state, &mut dependent);
        operator.robin.add(spaces, -1.0, state, &mut dependent);
        let terms = || {
            [&dependent, &discrete.load]
                .into_iter()
                .flat_map(|rows| terms_of_total(spaces.space(scalar), &rows[spaces.range(scalar)]))
        };
        let [net, gross]: [f64; 2] = [terms().sum(), terms().map(f64::abs).sum()];
        let noise = discrete.round_off(state).largest() / BALANCED;
        if net.abs()
            > (BALANCED + (scales.h / scales.length).powi(2).min(LARGEST_IMBALANCE)) * gross + noise
        {
            return Err(unbalanced(problem, scalar, net));
        }
    }
    Ok(())
}
