//! Relative equilibria: patterns between periodic boundaries that are steady but for a slow travel
//! along them.
//!
//! Such a pattern can stand anywhere. A mesh that is not its own mirror image then makes it travel,
//! at a speed c that vanishes with h, and the discrete equations have no steady state. This solves
//! them in the frame that goes along: F(x) = c·M·∂x/∂s, with c chosen so that the pattern stays in
//! its place.

use natconv_solvers::{GramSchmidt, NewtonError, System as _};
use natconv_support::vector::{combine, dots, norm, scale};

use super::failure::Failure;
use super::nonlinear::Nonlinear;
use super::pseudo_transient::start_step;
use crate::discrete::History;
use crate::discrete::{Discretisation, SavedLoad};

/// The first and the longest step, in times of diffusion. Each is four times the one before.
const STEPS: [f64; 2] = [10.0 / 256.0, 10.0];
const MOST_STEPS: usize = 60;
/// A pattern that moves faster than this fraction of its flow does so by nature, and is not steady.
const FASTEST_CREEP: f64 = 0.02;
/// A pattern is uniform along a period where it varies by less than this fraction of what it does
/// along another.
const UNIFORM: f64 = 0.05;

/// Moves `state` to such a pattern, if there is one nearby.
pub(super) fn find_relative_equilibrium<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
) -> Result<bool, Failure> {
    let (shifts, derivative) = shifts(&system.discrete, state);
    if shifts.is_empty() {
        return Ok(false);
    }
    let mut load = SavedLoad::default();
    system.discrete.save_load(&mut load);
    let mut pattern = state.to_vec();
    let velocity = follow(system, &mut pattern, &shifts, &load);
    // The preconditioner of the last step stays, since that of the steady equations is singular.
    system.discrete.set_leading_coefficient(0.0);
    system.discrete.restore_load(&load);
    let flow = system.discrete.spaces().magnitudes(&pattern).velocity;
    let creeps =
        velocity?.is_some_and(|velocity| norm(&velocity) / derivative <= FASTEST_CREEP * flow);
    if creeps {
        state.copy_from_slice(&pattern);
    } else {
        system.drop_preconditioner();
    }
    Ok(creeps)
}

/// Takes backward Euler steps, each from where the pattern would have been a step ago. Returns its
/// rate of change along each of `shifts`.
fn follow<const D: usize>(
    system: &mut Nonlinear<D>,
    state: &mut [f64],
    shifts: &[Vec<f64>],
    load: &SavedLoad,
) -> Result<Option<Vec<f64>>, Failure> {
    let time = system.discrete.scales.diffusion_rate().recip();
    let mut velocity = vec![0.0; shifts.len()];
    let mut length = STEPS[0] * time;
    for _ in 0..MOST_STEPS {
        let mut change = state.to_vec();
        let mut before = state.to_vec();
        combine(
            &mut before,
            1.0,
            &velocity.iter().map(|rate| -rate * length).collect::<Vec<_>>(),
            shifts,
        );
        start_step(
            system,
            (load, 0.0),
            &History::of_euler_step(&before, system.discrete.operator.time(), length),
        );
        match system.solve_directly(state) {
            Err(NewtonError::System(failure)) => return Err(failure),
            Err(_) => return Ok(None),
            Ok(()) => {}
        }
        combine(&mut change, 1.0, &[-1.0], &[&*state]);
        if length >= STEPS[1] * time && system.size(state, &change).in_tolerances <= 1.0 {
            return Ok(Some(velocity));
        }
        let back = dots(&change, shifts);
        combine(state, 1.0, &back, shifts);
        velocity.iter_mut().zip(back).for_each(|(rate, back)| *rate -= back / length);
        length = (4.0 * length).min(STEPS[1] * time);
    }
    Ok(None)
}

/// An orthonormal basis of the state's derivatives along the periods, and the norm of the largest.
fn shifts<const D: usize>(discrete: &Discretisation<D>, state: &[f64]) -> (Vec<Vec<f64>>, f64) {
    let derivatives = discrete
        .conditions
        .periodic_pairs
        .iter()
        .map(|periodic_pair| directional_derivative(discrete, state, periodic_pair.shift));
    let derivatives: Vec<Vec<f64>> = derivatives.collect();
    let largest = derivatives.iter().map(|derivative| norm(derivative)).fold(0.0, f64::max);
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut derivative in derivatives {
        let length = GramSchmidt::QUICK.orthonormalise(&mut derivative, &basis)[basis.len()];
        if length > UNIFORM * largest {
            basis.push(derivative);
        }
    }
    (basis, largest)
}

/// The derivative of the velocity and the temperature at their nodes, in the direction of `shift`.
fn directional_derivative<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
    shift: [f64; D],
) -> Vec<f64> {
    let spaces = discrete.spaces();
    let mut derivatives = vec![0.0; state.len()];
    for component in spaces.transported() {
        let field = spaces.field(state, component);
        let nodes = derivatives[spaces.range(component)].iter_mut().enumerate();
        for (node, derivative) in nodes.filter(|(node, _)| !field.space.is_bubble(*node)) {
            if let Some((cell, lambda)) =
                spaces.grid.locator().nearest(&field.space.node_point(node))
            {
                *derivative =
                    (0..D).map(|axis| shift[axis] * field.read_in(cell, lambda, Some(axis))).sum();
            }
        }
    }
    scale(&mut derivatives, norm(&shift).recip());
    discrete.constraints().distribute(&mut derivatives);
    derivatives
}
