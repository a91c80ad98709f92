//! Heat at the walls. Nusselt numbers come from the residual of the heat equation, and converge at
//! twice the order of those from the gradient.

use std::collections::BTreeMap;

use natconv_fem::WallRule;
use natconv_mesh::{Facet, Wall};
use natconv_support::vector::combine;

use crate::discrete::Discretisation;
use crate::model::{Coefficients, Component};

/// Heat flows within this factor of their round-off have no balance to speak of.
const SIGNIFICANT: f64 = 1e6;

/// What one wall has at a node.
#[derive(Default)]
struct Share {
    /// Of its facets there.
    measure: f64,
    /// What the gradient gives on them.
    flux: f64,
}

/// The mean of ∂θ/∂n on each wall with a given temperature, by its name, from a state's `residual`.
///
/// At a node that walls share, each takes the flux that the gradient gives on its own facets, and
/// the rest of the residual is split by those facets' measure. So their heat flows add up to the
/// whole, and keep their order.
pub(super) fn nusselt_numbers<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
    residual: &[f64],
) -> BTreeMap<String, f64> {
    let spaces = discrete.spaces();
    let mesh = spaces.grid.mesh();
    let theta = spaces.field(state, Component::Temperature);
    let residual = &residual[spaces.range(Component::Temperature)];
    let walls: Vec<&Wall> =
        mesh.walls().iter().filter(|wall| discrete.problem.holds_temperature(&wall.name)).collect();
    let mut shares: BTreeMap<usize, BTreeMap<usize, Share>> = BTreeMap::new();
    for (index, wall) in walls.iter().enumerate() {
        for &facet in &wall.facets {
            for node in theta.space.facet_nodes(facet) {
                shares.entry(node).or_default().entry(index).or_default().measure +=
                    mesh.facet_measure(facet);
            }
        }
    }
    for (index, wall) in walls.iter().enumerate() {
        let is_shared =
            |facet: &Facet| theta.space.facet_nodes(*facet).any(|node| shares[&node].len() > 1);
        let shared: Vec<Facet> = wall.facets.iter().copied().filter(is_shared).collect();
        let rule = WallRule::new(mesh, &shared, 2 * theta.space.element().degree(D));
        for (node, flux) in rule.load_terms(theta.space, &rule.normal_slopes(theta)) {
            if let Some(share) = shares.get_mut(&node).and_then(|shares| shares.get_mut(&index)) {
                share.flux += flux;
            }
        }
    }
    let mut fluxes = vec![0.0; walls.len()];
    for (&node, shares) in &shares {
        let measure: f64 = shares.values().map(|share| share.measure).sum();
        let rest = residual[node] / discrete.coefficients().diffusivity
            - shares.values().map(|share| share.flux).sum::<f64>();
        for (&index, share) in shares {
            fluxes[index] += share.flux + rest * share.measure / measure;
        }
    }
    let area =
        |wall: &Wall| wall.facets.iter().map(|&facet| mesh.facet_measure(facet)).sum::<f64>();
    walls.iter().zip(fluxes).map(|(wall, flux)| (wall.name.clone(), flux / area(wall))).collect()
}

/// The share of the heat that enters a closed domain and neither leaves it nor is stored. A velocity
/// that is not divergence-free makes or loses that heat.
pub(super) fn imbalance<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
    residual: &[f64],
) -> Option<f64> {
    let spaces = discrete.spaces();
    let k = discrete.coefficients();
    // The sources, less what is stored.
    let mut supply = discrete.load.clone();
    if k.new_share > 0.0 {
        combine(&mut supply, 0.0, &[-1.0], &[residual]);
        discrete.operator.with(Coefficients { new_share: 0.0, ..*k }).add(state, &mut supply);
    }
    let space = spaces.space(Component::Temperature);
    let rows = spaces
        .range(Component::Temperature)
        .enumerate()
        .filter(|&(node, _)| !space.is_bubble(node));
    let inputs = rows.flat_map(|(_, row)| [residual[row], supply[row]]);
    let net: f64 = inputs.clone().sum();
    let gross: f64 = inputs.map(f64::abs).sum();
    let rate = k.diffusivity / discrete.scales.h.powi(2) + k.new_share;
    (gross > SIGNIFICANT * discrete.round_off(state).temperature * rate)
        .then(|| 2.0 * net.abs() / gross)
}
