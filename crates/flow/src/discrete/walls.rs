//! Which wall's condition holds on each facet, and what follows for the domain as a whole.

use std::collections::HashMap;

use natconv_mesh::{Domain, Mesh, Wall};

use crate::model::{Component, Condition, InputFault, Problem, Scheme};

/// The scalar fields that the equations determine only up to a constant. Nothing else decides that.
pub(crate) fn floating_fields(
    problem: &Problem,
    scheme: &Scheme,
    domain: &Domain,
) -> Vec<Component> {
    let holds_temperature = domain.wall_overlaps().iter().any(|walls| {
        let owner = walls.iter().max_by_key(|wall| problem.states(wall, Condition::Heat));
        owner.is_some_and(|wall| problem.holds_temperature(wall))
    });
    let is_heat_floating =
        scheme.elements.temperature.is_some() && scheme.time.is_none() && !holds_temperature;
    // Every wall has a given velocity. With a penalty too, the pressure's mean then moves nothing else.
    [Component::Pressure]
        .into_iter()
        .chain(is_heat_floating.then_some(Component::Temperature))
        .collect()
}

/// The mesh's walls with each facet in just one: a wall that states this condition wins over those
/// that leave it to the default.
pub(super) fn disjoint_walls<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    condition: Condition,
) -> Vec<Wall> {
    let mut owners = HashMap::new();
    for (index, wall) in mesh.walls().iter().enumerate() {
        let claim = (problem.states(&wall.name, condition), index);
        for facet in &wall.facets {
            let owner = owners.entry(*facet).or_insert(claim);
            *owner = claim.max(*owner);
        }
    }
    let own_part = |(index, wall): (usize, &Wall)| Wall {
        name: wall.name.clone(),
        facets: wall.facets.iter().copied().filter(|facet| owners[facet].1 == index).collect(),
    };
    mesh.walls().iter().enumerate().map(own_part).collect()
}

/// Refuses two walls that state one condition on one facet.
pub(super) fn check_overlaps<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
) -> Result<(), InputFault> {
    for (condition, what) in
        [(Condition::Velocity, "velocity"), (Condition::Heat, "temperature or heat flux")]
    {
        let mut owners = HashMap::new();
        for wall in mesh.walls().iter().filter(|wall| problem.states(&wall.name, condition)) {
            if let Some(other) =
                wall.facets.iter().find_map(|facet| owners.insert(*facet, &wall.name))
            {
                let cause = format!(
                    "this wall shares facets with `{other}`, and both give a {what}; keep it on one of them"
                );
                return Err(InputFault::new(&["boundary", &wall.name], cause));
            }
        }
    }
    Ok(())
}
