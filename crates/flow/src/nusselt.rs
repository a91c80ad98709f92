//! Heat at the walls. Nusselt numbers come from the residual of the heat equation, and converge at
//! twice the order of those from the gradient.

use std::collections::BTreeMap;

use natconv_fem::WallRule;
use natconv_mesh::{Facet, Wall};
use natconv_solvers::vector::{combine, dot};

use crate::system::System;
use crate::weak_form::Form;

/// The heat that a state's equations leave over at each node.
pub(crate) struct WallHeat<'a, const D: usize> {
    system: &'a System<'a, D>,
    /// Of every row. Empty where nothing reads it.
    residual: Vec<f64>,
}

impl<'a, const D: usize> WallHeat<'a, D> {
    pub fn new(system: &'a System<D>, state: &[f64]) -> Self {
        let mut residual = vec![];
        if system.request.problem.exact.is_none() && system.spaces.has_temperature() {
            residual.resize(state.len(), 0.0);
            system.raw_residual(state, &mut residual);
        }
        Self { system, residual }
    }

    /// The mean of ∂θ/∂n on each wall with a given temperature, in the order of the walls.
    ///
    /// At a node that walls share, each takes the flux that the gradient gives on its own facets, and
    /// the rest of the residual is split by those facets' measure. So their heat flows add up to the
    /// whole, and keep their order.
    pub fn nusselt_numbers(&self, state: &[f64]) -> Vec<f64> {
        if self.residual.is_empty() {
            return vec![];
        }
        let System { spaces, request, form, .. } = self.system;
        let mesh = spaces.grid.mesh();
        let theta = spaces.fields(state)[D + 1];
        let residual = &self.residual[spaces.range(D + 1)];
        let walls: Vec<&Wall> = mesh
            .walls()
            .iter()
            .filter(|wall| request.problem.holds_temperature(&wall.name))
            .collect();
        // By node and wall: the measure of the wall's facets there, and the gradient's flux on them.
        let mut claims: BTreeMap<usize, BTreeMap<usize, [f64; 2]>> = BTreeMap::new();
        for (index, wall) in walls.iter().enumerate() {
            for &facet in &wall.facets {
                for node in theta.space.facet_nodes(facet) {
                    claims.entry(node).or_default().entry(index).or_default()[0] +=
                        mesh.facet_measure(facet);
                }
            }
        }
        for (index, wall) in walls.iter().enumerate() {
            let is_shared =
                |facet: &Facet| theta.space.facet_nodes(*facet).any(|node| claims[&node].len() > 1);
            let shared: Vec<Facet> = wall.facets.iter().copied().filter(is_shared).collect();
            let rule = WallRule::new(mesh, &shared, 2 * theta.space.element().degree(D));
            for (node, flux) in rule.load_terms(theta.space, &rule.normal_slopes(theta)) {
                if let Some(claim) = claims.get_mut(&node).and_then(|claims| claims.get_mut(&index))
                {
                    claim[1] += flux;
                }
            }
        }
        let mut fluxes = vec![0.0; walls.len()];
        for (&node, claims) in &claims {
            let [measure, flux] =
                [0, 1].map(|k| claims.values().map(|claim| claim[k]).sum::<f64>());
            let rest = residual[node] / form.diffusivity - flux;
            for (&index, [own_measure, own_flux]) in claims {
                fluxes[index] += own_flux + rest * own_measure / measure;
            }
        }
        let area =
            |wall: &Wall| wall.facets.iter().map(|&facet| mesh.facet_measure(facet)).sum::<f64>();
        walls.iter().zip(fluxes).map(|(wall, flux)| flux / area(wall)).collect()
    }

    /// The share of the heat that enters a closed domain and neither leaves it nor is stored.
    /// A velocity that is not divergence-free makes or loses that heat.
    pub fn imbalance(&self, state: &[f64]) -> Option<f64> {
        let Self { system, residual } = self;
        let (spaces, problem) = (&system.spaces, system.request.problem);
        let is_closed = problem.walls.keys().all(|wall| problem.wall_velocity(wall).is_none());
        if !is_closed || residual.is_empty() {
            return None;
        }
        // The sources, less what is stored.
        let mut supply = system.load.clone();
        if system.form.inertia > 0.0 {
            combine(&mut supply, 0.0, &[-1.0], &[residual]);
            Form { inertia: 0.0, ..system.form }.add_operator(spaces, state, &mut supply);
        }
        let rows = spaces
            .range(D + 1)
            .enumerate()
            .filter(|&(node, _)| !spaces.space(D + 1).is_bubble(node));
        let inputs = rows.flat_map(|(_, row)| [residual[row], supply[row]]);
        let (net, gross) =
            inputs.fold((0.0, 0.0), |(net, gross), heat| (net + heat, gross + heat.abs()));
        let rate = system.form.diffusivity / system.scales.h.powi(2) + system.form.inertia;
        let round_off = 1e6 * system.round_off(state)[2] * rate;
        (gross > round_off).then(|| 2.0 * f64::abs(net) / gross)
    }
}

/// The mean of θ on each wall that asks for it, in the order of the walls.
pub(crate) fn wall_temperatures<const D: usize>(system: &System<D>, state: &[f64]) -> Vec<f64> {
    let (spaces, mesh) = (&system.spaces, system.spaces.grid.mesh());
    let mean = |wall: &Wall| {
        let (rule, mut weights) =
            (WallRule::new(mesh, &wall.facets, 2), vec![0.0; spaces.range(D + 1).len()]);
        rule.add_load(
            spaces.space(D + 1),
            rule.weights().sum::<f64>().recip(),
            &vec![1.0; rule.points.len()],
            &mut weights,
        );
        dot(&weights, &state[spaces.range(D + 1)])
    };
    mesh.walls()
        .iter()
        .filter(|wall| system.request.problem.reports_temperature(&wall.name))
        .map(mean)
        .collect()
}
