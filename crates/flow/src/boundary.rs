//! Given values and heat fluxes on the walls.
//!
//! Where walls meet, a given value wins over a flux, no slip wins over any other velocity, and
//! otherwise a node takes the mean of its walls' values.

use std::collections::BTreeMap;
use std::ops::Range;

use natconv_expr::Expr;
use natconv_mesh::{Point, Wall};

use crate::formulas::Formulas;
use crate::heat_flux::HeatFlux;
use crate::spaces::Spaces;
use crate::walls::Condition;
use crate::{Heat, InputFault, Problem};

/// One wall's values for some fields on one space.
struct Prescribed<const D: usize> {
    formulas: Formulas,
    /// Where each of the fields starts in a state.
    starts: Vec<usize>,
    points: Vec<Point<D>>,
    /// The node at each point, and this wall's share in its value.
    shares: Vec<(usize, f64)>,
}

pub(crate) struct Boundary<const D: usize> {
    /// The unknowns whose values are given, in rising order.
    pub fixed: Vec<usize>,
    prescribed: Vec<Prescribed<D>>,
    fluxes: Vec<HeatFlux>,
}

impl<const D: usize> Boundary<D> {
    pub fn new(problem: &Problem, spaces: &Spaces<D>) -> Self {
        let mesh = spaces.grid.mesh();
        let mut boundary = Self { fixed: vec![], prescribed: vec![], fluxes: vec![] };
        let formulas = |wall: &Wall, key: &str, is_own: bool, values: &[Expr]| match is_own {
            true => Formulas::new(&["boundary", &wall.name, key], values),
            false => Formulas::new(&["exact", key], values),
        };
        let [moving, heated] = [Condition::Velocity, Condition::Heat]
            .map(|condition| problem.disjoint_walls(mesh, condition));
        let (mut velocities, mut temperatures) = (vec![], vec![]);
        for (part, wall) in moving.iter().zip(&heated) {
            let own = problem.walls.get(&wall.name).cloned().unwrap_or_default();
            let velocity = problem.wall_velocity(&wall.name);
            velocities.push((
                part,
                velocity.map(|u| formulas(wall, "velocity", own.velocity.is_some(), u)),
            ));
            match problem.wall_heat(&wall.name) {
                Some(Heat::Temperature(value)) => {
                    temperatures.push((
                        wall,
                        Some(formulas(wall, "temperature", own.heat.is_some(), &[value])),
                    ));
                }
                Some(Heat::Flux(flux)) => {
                    let flux = formulas(wall, "heat_flux", true, &[flux]);
                    boundary.fluxes.push(HeatFlux::new(flux, &wall.facets));
                }
                None => {}
            }
        }
        boundary.prescribe(spaces, 0..D, velocities);
        if spaces.has_temperature() {
            boundary.prescribe(spaces, D + 1..D + 2, temperatures);
        }
        boundary
    }

    /// A wall without formulas holds its nodes at zero, whatever other walls say.
    fn prescribe(
        &mut self,
        spaces: &Spaces<D>,
        fields: Range<usize>,
        walls: Vec<(&Wall, Option<Formulas>)>,
    ) {
        let space = spaces.space(fields.start);
        let starts: Vec<usize> = fields.map(|field| spaces.range(field).start).collect();
        let mut walls_at: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, (wall, _)) in walls.iter().enumerate() {
            for node in wall.facets.iter().flat_map(|&facet| space.facet_nodes(facet)) {
                let around = walls_at.entry(node).or_default();
                around.extend((around.last() != Some(&index)).then_some(index));
            }
        }
        self.fixed
            .extend(starts.iter().flat_map(|start| walls_at.keys().map(move |node| start + node)));
        walls_at.retain(|_, around| around.iter().all(|&index| walls[index].1.is_some()));
        let mut shares = vec![vec![]; walls.len()];
        for (&node, around) in &walls_at {
            around.iter().for_each(|&index| shares[index].push((node, 1.0 / around.len() as f64)));
        }
        for ((_, formulas), shares) in walls.into_iter().zip(shares) {
            let points = shares.iter().map(|&(node, _)| space.node_point(node)).collect();
            self.prescribed.extend(formulas.map(|formulas| Prescribed {
                formulas,
                starts: starts.clone(),
                points,
                shares,
            }));
        }
    }

    /// Zeroes the entries of the given unknowns.
    pub fn clear(&self, vector: &mut [f64]) {
        self.fixed.iter().for_each(|&unknown| vector[unknown] = 0.0);
    }

    pub fn is_free(&self, size: usize) -> Vec<bool> {
        let mut is_free = vec![true; size];
        self.fixed.iter().for_each(|&unknown| is_free[unknown] = false);
        is_free
    }

    /// Sets the given unknowns to their values at a time.
    pub fn impose(&self, state: &mut [f64], time: f64) -> Result<(), InputFault> {
        self.clear(state);
        for wall in &self.prescribed {
            for (start, values) in wall.starts.iter().zip(wall.formulas.values(&wall.points, time)?)
            {
                wall.shares
                    .iter()
                    .zip(values)
                    .for_each(|((node, share), value)| state[start + node] += share * value);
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
        let mut add = |flux: &HeatFlux| {
            flux.add_load(spaces, diffusivity, time, &mut load[spaces.range(D + 1)])
        };
        self.fluxes.iter().try_for_each(&mut add)
    }
}
