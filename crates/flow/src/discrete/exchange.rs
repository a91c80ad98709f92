//! The walls whose heat flux depends on θ: Robin's condition, and radiation.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_expr::{Expr, Variable};
use natconv_fem::{FittedRule, WallRule};
use natconv_mesh::Facet;

use super::formulas::Formulas;
use super::spaces::Spaces;
use super::walls::disjoint_walls;
use crate::model::Component::Temperature;
use crate::model::{Condition, InputFault, Problem};

/// A rule for a flux that jumps along its wall is fitted at these temperatures, which are not special.
const FITTED_TEMPERATURES: [f64; 2] = [0.371, 1.137];

struct Wall<const D: usize> {
    law: Expr,
    flux: Formulas,
    /// By θ.
    slope: Formulas,
    facets: Vec<Facet>,
    rule: WallRule<D>,
}

/// The term −κ∮ q(θ) ψ of the heat equation's left side.
#[derive(Clone, Default)]
pub(crate) struct Exchange<const D: usize> {
    walls: Vec<Arc<Wall<D>>>,
    diffusivity: f64,
    time: f64,
}

impl<const D: usize> Wall<D> {
    fn new(law: Expr, path: &[&str], facets: Vec<Facet>, spaces: &Spaces<D>, time: f64) -> Self {
        let mesh = spaces.grid.mesh();
        let theta = Temperature.input();
        let samples: Expr = FITTED_TEMPERATURES
            .map(|value| law.with_input(theta, &value.into()).abs())
            .into_iter()
            .sum();
        let samples = Formulas::new(path, &[samples]);
        let fit = || {
            FittedRule::new(mesh, &facets, true, |rule| {
                Ok::<_, InputFault>(samples.values(&rule.points, time)?.swap_remove(0))
            })
            .ok()
        };
        // Exact for θ⁴ on linear elements, and for θ³ on quadratic ones.
        let plain = || {
            WallRule::new(
                mesh,
                &facets,
                3 * spaces.space(Temperature).element().complete_degree() + 3,
            )
        };
        let rule = law.is_piecewise().then(fit).flatten().map_or_else(plain, |fitted| fitted.rule);
        Self {
            flux: Formulas::new(path, std::slice::from_ref(&law)),
            slope: Formulas::derived(path, &[law.derivative_by(theta)]),
            law,
            facets,
            rule,
        }
    }
}

impl<const D: usize> Exchange<D> {
    pub fn new(problem: &Problem, spaces: &Spaces<D>) -> Self {
        if problem.walls.keys().all(|wall| problem.exchange(wall).is_none()) {
            return Self::default();
        }
        let walls = disjoint_walls(problem, spaces.grid.mesh(), Condition::Heat)
            .into_iter()
            .filter_map(|wall| {
                let path = ["boundary", &wall.name, "heat_flux"];
                Some(Arc::new(Wall::new(
                    problem.exchange(&wall.name)?,
                    &path,
                    wall.facets,
                    spaces,
                    0.0,
                )))
            });
        Self { walls: walls.collect(), diffusivity: problem.coefficients.diffusivity, time: 0.0 }
    }

    pub fn set_time(&mut self, spaces: &Spaces<D>, time: f64) {
        self.time = time;
        for wall in self
            .walls
            .iter_mut()
            .filter(|wall| wall.law.is_piecewise() && wall.law.depends_on(Variable::T))
        {
            *wall = Arc::new(Wall::new(
                wall.law.clone(),
                &["boundary"],
                wall.facets.clone(),
                spaces,
                time,
            ));
        }
    }

    fn values(
        &self,
        wall: &Wall<D>,
        formula: &Formulas,
        spaces: &Spaces<D>,
        state: &[f64],
    ) -> Vec<f64> {
        formula.on_wall(&wall.rule, self.time, |field| spaces.field(state, field)).swap_remove(0)
    }

    /// A law such as |θ|^¼·θ has a slope whose formula is 0·∞ at θ = 0.
    fn slopes(&self, wall: &Wall<D>, spaces: &Spaces<D>, state: &[f64]) -> Vec<f64> {
        let slopes = self.values(wall, &wall.slope, spaces, state).into_iter();
        slopes
            .map(|slope| if slope.is_finite() { -self.diffusivity * slope } else { 0.0 })
            .collect()
    }

    /// The largest κ·∂q/∂θ, if any wall gives more heat the warmer it is.
    pub fn feedback(&self, spaces: &Spaces<D>, state: &[f64]) -> f64 {
        self.walls
            .iter()
            .flat_map(|wall| self.slopes(wall, spaces, state))
            .fold(0.0, |most, slope| (-slope).max(most))
    }

    /// Refuses a flux that is not finite at a state.
    pub fn check(&self, spaces: &Spaces<D>, state: &[f64]) -> Result<(), InputFault> {
        for wall in &self.walls {
            if let Some(k) = self
                .values(wall, &wall.flux, spaces, state)
                .iter()
                .position(|flux| !flux.is_finite())
            {
                let theta = wall.rule.read(spaces.field(state, Temperature), None)[k] as f32;
                let place = wall.flux.place(&wall.rule.points[k], self.time);
                return Err(wall
                    .flux
                    .fault(format!("it is not finite at {place}, where theta starts at {theta}")));
            }
        }
        Ok(())
    }

    /// κ∮ q(θ) over some facets.
    pub fn total(&self, spaces: &Spaces<D>, state: &[f64], facets: &[Facet]) -> f64 {
        let facets: HashSet<&Facet> = facets.iter().collect();
        let of_wall = |wall: &Arc<Wall<D>>| {
            let terms = wall
                .rule
                .weights()
                .zip(self.values(wall, &wall.flux, spaces, state))
                .zip(wall.rule.facets());
            terms
                .filter(|(_, facet)| facets.contains(facet))
                .map(|((weight, flux), _)| weight * flux)
                .sum::<f64>()
        };
        self.diffusivity * self.walls.iter().map(of_wall).sum::<f64>()
    }

    /// Adds `scale` times the term at `state` to `out`.
    pub fn add(&self, spaces: &Spaces<D>, scale: f64, state: &[f64], out: &mut [f64]) {
        for wall in &self.walls {
            let fluxes = self.values(wall, &wall.flux, spaces, state);
            wall.rule.add_load(
                spaces.space(Temperature),
                -scale * self.diffusivity,
                &fluxes,
                &mut out[spaces.range(Temperature)],
            );
        }
    }

    /// Adds its derivative at `state` in a `direction`.
    pub fn add_derivative(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        direction: &[f64],
        out: &mut [f64],
    ) {
        for wall in &self.walls {
            let changes = wall.rule.read(spaces.field(direction, Temperature), None);
            let slopes = self.slopes(wall, spaces, state);
            let values: Vec<f64> =
                slopes.iter().zip(changes).map(|(slope, change)| slope * change).collect();
            wall.rule.add_load(
                spaces.space(Temperature),
                1.0,
                &values,
                &mut out[spaces.range(Temperature)],
            );
        }
    }

    /// Gives `add` each term of that derivative's matrix, with its row's node and its column's.
    pub fn add_matrix(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        mut add: impl FnMut([usize; 2], f64),
    ) {
        for wall in &self.walls {
            for (nodes, term) in
                wall.rule.matrix_terms(spaces.space(Temperature), &self.slopes(wall, spaces, state))
            {
                add(nodes, term);
            }
        }
    }
}
