//! Which wall's condition holds on each facet, and what follows for the domain as a whole.

use std::collections::HashMap;

use natconv_mesh::{Domain, Mesh, Seam, Wall};

use crate::model::{Condition, InputFault, Problem, Scheme, WallKind};

/// Whether the equations determine the temperature only up to a constant.
pub fn is_heat_floating(problem: &Problem, scheme: &Scheme, domain: &Domain) -> bool {
    let is_held = domain.wall_overlaps().iter().any(|walls| {
        let owner = walls.iter().max_by_key(|wall| problem.states(wall, Condition::Heat));
        owner
            .is_some_and(|wall| problem.holds_temperature(wall) || problem.exchange(wall).is_some())
    });
    scheme.elements.temperature.is_some() && scheme.time.is_none() && !is_held
}

pub(crate) fn seams<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
) -> Result<Vec<Seam<D>>, InputFault> {
    let seam = |pair: &[String; 2]| match pair.each_ref().map(|name| mesh.wall(name)) {
        [Some(first), Some(second)] => Seam::new(mesh, [first, second]),
        _ => Err(format!("the mesh lacks one of the walls {pair:?}")),
    };
    let seams: Result<_, String> = problem.periodic.iter().map(seam).collect();
    seams.map_err(|cause| InputFault::new(&["periodic"], cause))
}

/// The mesh's walls with each facet in just one: a wall that states this condition wins over those
/// that leave it to the default.
pub(crate) fn disjoint_walls<const D: usize>(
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
                let is_periodic = |name: &str| problem.wall_kind(name) == WallKind::Periodic;
                if is_periodic(&wall.name) || is_periodic(other) {
                    let cause = format!(
                        "`{}` shares facets with `{other}`, and a periodic wall takes no other condition",
                        wall.name
                    );
                    return Err(InputFault::new(&["periodic"], cause));
                }
                let cause = format!(
                    "this wall shares facets with `{other}`, and both give a {what}; keep it on one of them"
                );
                return Err(InputFault::new(&["boundary", &wall.name], cause));
            }
        }
    }
    Ok(())
}
