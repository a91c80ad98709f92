//! The partition of the boundary: which condition holds on each facet, and what follows for the
//! whole domain.

use std::collections::HashMap;

use natconv_mesh::{Boundary, Domain, Mesh, PeriodicPair};
use natconv_support::SortOn;

use crate::model::{
    BoundaryKind, Component, Condition, DataError, Problem, ScalarCondition, Scheme,
};

/// Whether the equations determine the temperature or another scalar only up to a constant.
pub fn is_floating(problem: &Problem, scheme: &Scheme, domain: &Domain, scalar: Component) -> bool {
    scheme.elements.of(scalar).is_some()
        && scheme.time.is_none()
        && !problem
            .dependent_sources(scalar)
            .any(|source| source.inputs().contains(&scalar.input()))
        && !is_held(problem, domain, scalar)
}

/// Whether any boundary gives a scalar a value, or a flux that follows its value.
pub(super) fn is_held(problem: &Problem, domain: &Domain, scalar: Component) -> bool {
    domain.boundary_overlaps().iter().any(|boundaries| {
        let owner = boundaries
            .iter()
            .max_by_key(|boundary| problem.states(boundary, Condition::of(scalar)));
        match owner.and_then(|boundary| problem.scalar_condition(boundary, scalar)) {
            Some(ScalarCondition::Value(_)) => true,
            Some(ScalarCondition::Flux(flux)) => flux.inputs().contains(&scalar.input()),
            Some(ScalarCondition::ExactFlux) | None => false,
        }
    })
}

pub(crate) fn periodic_pairs<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
) -> Result<Vec<PeriodicPair<D>>, DataError> {
    let periodic_pair = |pair: &[String; 2]| match pair.each_ref().map(|name| mesh.boundary(name)) {
        [Some(first), Some(second)] => PeriodicPair::new(mesh, [first, second]),
        _ => Err(format!("the mesh lacks one of the walls {pair:?}")),
    };
    let periodic_pairs: Result<_, String> = problem.periodic.iter().map(periodic_pair).collect();
    periodic_pairs.map_err(|cause| DataError::new(&["periodic"], cause))
}

/// The mesh's boundaries with each facet in just one: a boundary that states this condition wins
/// over those that leave it to the default.
pub(crate) fn disjoint_boundaries<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    condition: Condition,
) -> Vec<Boundary> {
    let mut boundaries = mesh.boundaries().to_vec();
    let mut claimants = Vec::from_iter(boundaries.iter_mut().rev());
    claimants.sort_on(|own| !problem.states(&own.name, condition));
    // Each cell has a bit for each of its facets.
    let mut taken = vec![0_u8; mesh.cell_count()];
    for Boundary { facets, .. } in claimants {
        facets.retain(|facet| taken[facet.cell] & 1 << facet.opposite == 0);
        facets.iter().for_each(|facet| taken[facet.cell] |= 1 << facet.opposite);
    }
    boundaries
}

/// Refuses two boundaries that state one condition on one facet.
pub(super) fn check_overlaps<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
) -> Result<(), DataError> {
    for condition in [Condition::Velocity].into_iter().chain(problem.scalars().map(Condition::of)) {
        let what = match condition {
            Condition::Velocity => "velocity".into(),
            Condition::Heat => "temperature or heat flux".into(),
            Condition::Scalar(_) => {
                format!("condition on {}", problem.symbol(condition.component()))
            }
        };
        let mut owners = HashMap::new();
        for boundary in
            mesh.boundaries().iter().filter(|boundary| problem.states(&boundary.name, condition))
        {
            if let Some(other) =
                boundary.facets.iter().find_map(|facet| owners.insert(*facet, &boundary.name))
            {
                let is_periodic =
                    |name: &str| problem.boundary_kind(name) == BoundaryKind::Periodic;
                if is_periodic(&boundary.name) || is_periodic(other) {
                    let cause = format!(
                        "`{}` shares facets with `{other}`, and a periodic wall takes no other condition",
                        boundary.name
                    );
                    return Err(DataError::new(&["periodic"], cause));
                }
                let cause = format!(
                    "this wall shares facets with `{other}`, and both give a {what}; keep it on one of them"
                );
                return Err(DataError::new(&["boundary", &boundary.name], cause));
            }
        }
    }
    Ok(())
}
