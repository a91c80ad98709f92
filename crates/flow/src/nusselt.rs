//! Nusselt numbers from the residual of the heat equation, which converge at twice the order of
//! those from the gradient.

use std::collections::BTreeMap;

use crate::system::System;

/// The mean of ∂θ/∂n on each wall with a given temperature, in the order of the walls.
///
/// Walls that meet split a shared node's residual in proportion to their facets at it, so that
/// their heat flows add up to the whole.
pub(crate) fn nusselt_numbers<const D: usize>(system: &System<D>, state: &[f64]) -> Vec<f64> {
    let (spaces, mesh) = (&system.spaces, system.spaces.grid.mesh());
    let walls =
        || mesh.walls().iter().filter(|wall| system.request.problem.holds_temperature(&wall.name));
    if walls().next().is_none() {
        return vec![];
    }
    let mut residual = vec![0.0; state.len()];
    system.raw_residual(state, &mut residual);
    let (residual, space) = (&residual[spaces.range(D + 1)], spaces.space(D + 1));

    let mut measure_at: BTreeMap<usize, f64> = BTreeMap::new();
    for &facet in walls().flat_map(|wall| &wall.facets) {
        space
            .facet_nodes(facet)
            .for_each(|node| *measure_at.entry(node).or_default() += mesh.facet_measure(facet));
    }
    let mean_flux = |wall: &natconv_mesh::Wall| {
        let (mut heat_flow, mut area) = (0.0, 0.0);
        for &facet in &wall.facets {
            let measure = mesh.facet_measure(facet);
            heat_flow += space
                .facet_nodes(facet)
                .map(|node| residual[node] * measure / measure_at[&node])
                .sum::<f64>();
            area += measure;
        }
        heat_flow / system.form.diffusivity / area
    };
    walls().map(mean_flux).collect()
}
