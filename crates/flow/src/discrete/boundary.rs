//! The walls' conditions on a mesh: the constraints, the Dirichlet values and the Neumann loads.
//!
//! Where walls meet, a given value wins over a flux, no slip wins over any other velocity, and
//! otherwise a node takes the mean of its walls' values.

use std::collections::BTreeMap;

use natconv_expr::Expr;
use natconv_fem::Constraints;
use natconv_mesh::{Point, Wall};

use super::formulas::Formulas;
use super::heat_flux::HeatFlux;
use super::spaces::Spaces;
use super::walls::disjoint_walls;
use crate::model::{Component, Condition, Heat, InputFault, Problem};

/// One wall's values for some fields on one space.
struct Dirichlet<const D: usize> {
    formulas: Formulas,
    /// Where each of the fields starts in a state.
    starts: Vec<usize>,
    points: Vec<Point<D>>,
    /// The node at each point, and this wall's share in its value.
    shares: Vec<(usize, f64)>,
}

#[derive(Default)]
pub(crate) struct Boundary<const D: usize> {
    pub constraints: Constraints,
    dirichlet: Vec<Dirichlet<D>>,
    neumann: Vec<HeatFlux>,
}

impl<const D: usize> Boundary<D> {
    /// `floating` are the fields whose means are to be held.
    pub fn new(problem: &Problem, spaces: &Spaces<D>, floating: &[Component]) -> Self {
        let mesh = spaces.grid.mesh();
        let mut boundary = Self::default();
        let formulas = |wall: &Wall, condition: Condition, key: &str, values: &[Expr]| {
            let own = ["boundary", &wall.name, key];
            let inherited = ["exact", key];
            Formulas::new(
                if problem.states(&wall.name, condition) { &own } else { &inherited },
                values,
            )
        };
        let velocities =
            disjoint_walls(problem, mesh, Condition::Velocity).into_iter().map(|wall| {
                let velocity = problem
                    .wall_velocity(&wall.name)
                    .map(|u| formulas(&wall, Condition::Velocity, "velocity", u));
                (wall, velocity)
            });
        boundary.prescribe(
            spaces,
            &(0..D).map(Component::Velocity).collect::<Vec<_>>(),
            velocities.collect(),
        );
        let mut temperatures = Vec::new();
        for wall in disjoint_walls(problem, mesh, Condition::Heat) {
            match problem.wall_heat(&wall.name) {
                Some(Heat::Temperature(value)) => {
                    let temperature = formulas(&wall, Condition::Heat, "temperature", &[value]);
                    temperatures.push((wall, Some(temperature)));
                }
                Some(Heat::Flux(flux)) => {
                    let flux = formulas(&wall, Condition::Heat, "heat_flux", &[flux]);
                    boundary.neumann.push(HeatFlux::new(flux, &wall.facets));
                }
                None => {}
            }
        }
        if spaces.has_temperature() {
            boundary.prescribe(spaces, &[Component::Temperature], temperatures);
        }
        for &component in floating {
            boundary.constraints.float(spaces.space(component), spaces.range(component).start);
        }
        boundary
    }

    /// A wall without formulas holds its nodes at zero, whatever other walls say.
    fn prescribe(
        &mut self,
        spaces: &Spaces<D>,
        components: &[Component],
        walls: Vec<(Wall, Option<Formulas>)>,
    ) {
        let space = spaces.space(components[0]);
        let starts: Vec<usize> =
            components.iter().map(|&component| spaces.range(component).start).collect();
        let mut walls_at: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, (wall, _)) in walls.iter().enumerate() {
            for node in wall.facets.iter().flat_map(|&facet| space.facet_nodes(facet)) {
                let around = walls_at.entry(node).or_default();
                around.extend((around.last() != Some(&index)).then_some(index));
            }
        }
        let mut shares = vec![vec![]; walls.len()];
        for (&node, around) in &walls_at {
            for start in &starts {
                self.constraints.fix(start + node);
            }
            if around.iter().all(|&index| walls[index].1.is_some()) {
                for &index in around {
                    shares[index].push((node, 1.0 / around.len() as f64));
                }
            }
        }
        for ((_, formulas), shares) in walls.into_iter().zip(shares) {
            let points = shares.iter().map(|&(node, _)| space.node_point(node)).collect();
            self.dirichlet.extend(formulas.map(|formulas| Dirichlet {
                formulas,
                starts: starts.clone(),
                points,
                shares,
            }));
        }
    }

    /// Sets the degrees of freedom that are not free to their values at a time.
    pub fn impose(&self, state: &mut [f64], time: f64) -> Result<(), InputFault> {
        self.constraints.spread(state);
        for wall in &self.dirichlet {
            for (start, values) in wall.starts.iter().zip(wall.formulas.values(&wall.points, time)?)
            {
                for ((node, share), value) in wall.shares.iter().zip(values) {
                    state[start + node] += share * value;
                }
            }
        }
        Ok(())
    }

    /// Adds `diffusivity`·∫ (∂θ/∂n) ψ over the walls with a given flux.
    pub fn add_heat_fluxes(
        &self,
        spaces: &Spaces<D>,
        diffusivity: f64,
        time: f64,
        load: &mut [f64],
    ) -> Result<(), InputFault> {
        for flux in &self.neumann {
            flux.add_load(
                spaces,
                diffusivity,
                time,
                &mut load[spaces.range(Component::Temperature)],
            )?;
        }
        Ok(())
    }
}
