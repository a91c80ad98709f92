//! The partition of the boundary: which condition holds on each facet, and what follows for the
//! whole domain.

use std::collections::HashMap;

use natconv_mesh::{Boundary, Domain, Mesh, PeriodicPair};

use crate::model::{BoundaryKind, Condition, DataError, Problem, Scheme};

/// Whether the equations determine the temperature only up to a constant.
pub fn has_thermal_null_space(problem: &Problem, scheme: &Scheme, domain: &Domain) -> bool {
    let is_held = domain.boundary_overlaps().iter().any(|boundaries| {
        let owner =
            boundaries.iter().max_by_key(|boundary| problem.states(boundary, Condition::Heat));
        owner.is_some_and(|boundary| {
            problem.holds_temperature(boundary) || problem.robin_flux(boundary).is_some()
        })
    });
    scheme.elements.temperature.is_some() && scheme.time.is_none() && !is_held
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
    let mut owners = HashMap::new();
    for (index, boundary) in mesh.boundaries().iter().enumerate() {
        let claim = (problem.states(&boundary.name, condition), index);
        for facet in &boundary.facets {
            let owner = owners.entry(*facet).or_insert(claim);
            *owner = claim.max(*owner);
        }
    }
    let own_part = |(index, boundary): (usize, &Boundary)| Boundary {
        name: boundary.name.clone(),
        facets: boundary.facets.iter().copied().filter(|facet| owners[facet].1 == index).collect(),
    };
    mesh.boundaries().iter().enumerate().map(own_part).collect()
}

/// Refuses two boundaries that state one condition on one facet.
pub(super) fn check_overlaps<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
) -> Result<(), DataError> {
    for (condition, what) in
        [(Condition::Velocity, "velocity"), (Condition::Heat, "temperature or heat flux")]
    {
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
