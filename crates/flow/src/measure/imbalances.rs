//! Conservation checks on a final state: the imbalance of its heat, and backflow through outlets.

use natconv_fem::FacetRule;
use natconv_support::vector::combine;

use super::flow_state::FlowState;
use crate::discrete::disjoint_boundaries;
use crate::model::{BoundaryKind, Coefficients, Component, Condition};

/// Flows within this factor of their round-off have no balance to speak of.
const SIGNIFICANT: f64 = 1e6;

/// The fraction of the heat that enters a closed domain and neither leaves it nor is stored. A
/// velocity that is not divergence-free makes or loses that heat. It is measured only where no flow
/// crosses a boundary, and no forcing is derived.
pub(super) fn heat_imbalance<const D: usize>(flow_state: &FlowState<D>) -> Option<f64> {
    let FlowState { discrete, state, .. } = *flow_state;
    let problem = discrete.problem;
    let spaces = discrete.spaces();
    let is_closed = !problem.has_open_boundary()
        && problem.boundaries.keys().all(|boundary| problem.boundary_velocity(boundary).is_none());
    if !is_closed || problem.exact.is_some() || !spaces.has_temperature() {
        return None;
    }
    let k = discrete.coefficients();
    // The supply is the sources, less what is stored.
    let mut supply = discrete.load.clone();
    if k.leading_coefficient > 0.0 {
        combine(&mut supply, 0.0, &[-1.0], &[flow_state.residual()]);
        discrete
            .operator
            .with(Coefficients { leading_coefficient: 0.0, ..*k })
            .add(state, &mut supply);
    }
    discrete.operator.robin.add(spaces, -1.0, state, &mut supply);
    discrete.operator.add_dependent_sources(
        [Component::Temperature].into_iter(),
        state,
        &mut supply,
    );
    let space = spaces.space(Component::Temperature);
    let rows = spaces.range(Component::Temperature);
    let mut reactions = flow_state.residual()[rows.clone()].to_vec();
    discrete.conditions.joins(space).gather(&mut reactions);
    let nodes = (0..space.node_count()).filter(|&node| !space.is_bubble(node));
    let inputs = nodes.flat_map(|node| [reactions[node], supply[rows.start + node]]);
    let net: f64 = inputs.clone().sum();
    let gross: f64 = inputs.map(f64::abs).sum();
    let rate = discrete.scales.diffusivity() / discrete.scales.h.powi(2) + k.leading_coefficient;
    (gross > SIGNIFICANT * discrete.round_off(state).temperature * rate)
        .then(|| 2.0 * net.abs() / gross)
}

/// The flow that enters through the open boundaries, over all that crosses them. An exact flow may
/// enter.
pub(super) fn backflow<const D: usize>(flow_state: &FlowState<D>) -> Option<f64> {
    let problem = flow_state.discrete.problem;
    if !problem.has_open_boundary() || problem.exact.is_some() {
        return None;
    }
    let boundaries =
        disjoint_boundaries(problem, flow_state.mesh(), Condition::Velocity).into_iter();
    let open =
        boundaries.filter(|boundary| problem.boundary_kind(&boundary.name) == BoundaryKind::Open);
    let rule = FacetRule::new(
        flow_state.mesh(),
        &open.flat_map(|boundary| boundary.facets).collect::<Vec<_>>(),
        2 * flow_state.discrete.spaces().elements.highest_degree().max(2),
    );
    let velocity: Vec<_> =
        (0..D).map(|axis| rule.read(flow_state.field(Component::Velocity(axis)), None)).collect();
    let outward = rule.normal_parts(&velocity);
    let gross = rule.integral(&outward.iter().map(|speed| speed.abs()).collect::<Vec<_>>());
    let round_off = flow_state.discrete.round_off(flow_state.state).velocity
        / flow_state.mesh().measure().sqrt();
    (gross > SIGNIFICANT * round_off * rule.measure())
        .then(|| (1.0 - rule.integral(&outward) / gross) / 2.0)
}
