//! Which wall's condition holds on each facet, where a mesh file's groups overlap.

use std::collections::HashMap;

use natconv_mesh::{Domain, Mesh, Wall};

use crate::{InputFault, Problem, WallValues};

/// The two conditions that a facet has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    Velocity,
    Heat,
}

impl Problem {
    /// Whether any facet has a given temperature, be it in a named wall or not.
    pub(crate) fn holds_any_temperature(&self, domain: &Domain) -> bool {
        domain.wall_overlaps().iter().any(|walls| {
            let owner = walls.iter().max_by_key(|wall| self.states(wall, Condition::Heat));
            owner.is_some_and(|wall| self.holds_temperature(wall))
        })
    }

    fn states(&self, wall: &str, condition: Condition) -> bool {
        self.walls.get(wall).is_some_and(|WallValues { velocity, heat, .. }| match condition {
            Condition::Velocity => velocity.is_some(),
            Condition::Heat => heat.is_some(),
        })
    }

    /// The mesh's walls with each facet in just one: a wall that states this condition wins over
    /// those that leave it to the default.
    pub(crate) fn disjoint_walls<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        condition: Condition,
    ) -> Vec<Wall> {
        let mut owners = HashMap::new();
        for (index, wall) in mesh.walls().iter().enumerate() {
            let claim = (self.states(&wall.name, condition), index);
            wall.facets.iter().for_each(|facet| {
                _ = owners
                    .entry(*facet)
                    .and_modify(|owner| *owner = claim.max(*owner))
                    .or_insert(claim)
            });
        }
        let own_part = |(index, wall): (usize, &Wall)| Wall {
            name: wall.name.clone(),
            facets: wall.facets.iter().copied().filter(|facet| owners[facet].1 == index).collect(),
        };
        mesh.walls().iter().enumerate().map(own_part).collect()
    }

    /// Refuses two walls that state one condition on one facet.
    pub(crate) fn check_overlaps<const D: usize>(&self, mesh: &Mesh<D>) -> Result<(), InputFault> {
        for (condition, what) in
            [(Condition::Velocity, "velocity"), (Condition::Heat, "temperature or heat flux")]
        {
            let mut owners = HashMap::new();
            for wall in mesh.walls().iter().filter(|wall| self.states(&wall.name, condition)) {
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
}
