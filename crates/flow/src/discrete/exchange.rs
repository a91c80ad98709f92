//! The walls whose heat flux depends on θ: Robin's condition, and radiation.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_expr::{Expr, Variable};
use natconv_fem::{FittedRule, WallRule};
use natconv_mesh::Facet;

use super::formulas::Formulas;
use super::rough::Data;
use super::spaces::Spaces;
use super::typical::temperature_range;
use super::walls::disjoint_walls;
use crate::model::Component::Temperature;
use crate::model::{Condition, InputFault, Problem};

/// A rule for a flux that jumps along its wall is fitted at these fractions of the data's range of
/// temperatures, which are not special.
const FITTED_FRACTIONS: [f64; 2] = [0.371, 1.137];

struct Wall<const D: usize> {
    law: Expr,
    flux: Formulas,
    /// By θ.
    slope: Formulas,
    facets: Vec<Facet>,
    rule: WallRule<D>,
    /// The temperatures at which the rule is fitted, if the flux may have sharp features.
    fitted_at: Option<[f64; 2]>,
    /// Whether such a feature may move or appear, so that the rule must follow it.
    is_refitted: bool,
}

/// The term −κ∮ q(θ) ψ of the heat equation's left side.
#[derive(Clone, Default)]
pub(crate) struct Exchange<const D: usize> {
    walls: Vec<Arc<Wall<D>>>,
    diffusivity: f64,
    time: f64,
}

impl<const D: usize> Wall<D> {
    fn new(
        (law, fitted_at): (Expr, Option<[f64; 2]>),
        path: &[&str],
        facets: Vec<Facet>,
        spaces: &Spaces<D>,
        time: f64,
    ) -> Self {
        let mesh = spaces.grid.mesh();
        let theta = Temperature.input();
        let data = Data::new(std::slice::from_ref(&law));
        let fit = |thetas: [f64; 2]| {
            let parts = Some(data.parts_of_facets(mesh, &facets, time))
                .filter(|parts| parts.len() > facets.len())?;
            let samples = thetas.map(|value| law.with_input(theta, &value.into()).abs());
            let samples = Formulas::new(path, &[samples.into_iter().sum()]);
            FittedRule::new(mesh, parts, |rule| {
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
        let rule = fitted_at.and_then(fit).map_or_else(plain, |fitted| fitted.rule);
        Self {
            flux: Formulas::new(path, std::slice::from_ref(&law)),
            slope: Formulas::derived(path, &[law.derivative_by(theta)]),
            is_refitted: data.may_be_sharp_in_space() && law.depends_on(Variable::T),
            law,
            facets,
            rule,
            fitted_at,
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
                let law = problem.exchange(&wall.name)?;
                let is_rough = Data::new(std::slice::from_ref(&law)).may_be_sharp_in_space();
                let fitted_at = is_rough.then(|| {
                    let points = WallRule::new(spaces.grid.mesh(), &wall.facets, 1).points;
                    let [low, high] = temperature_range(problem, &points, 0.0);
                    FITTED_FRACTIONS.map(|fraction| low + fraction * (high - low))
                });
                Some(Arc::new(Wall::new((law, fitted_at), &path, wall.facets, spaces, 0.0)))
            });
        Self { walls: walls.collect(), diffusivity: problem.coefficients.diffusivity, time: 0.0 }
    }

    pub fn is_empty(&self) -> bool {
        self.walls.is_empty()
    }

    pub fn set_time(&mut self, spaces: &Spaces<D>, time: f64) {
        self.time = time;
        for wall in self.walls.iter_mut().filter(|wall| wall.is_refitted) {
            *wall = Arc::new(Wall::new(
                (wall.law.clone(), wall.fitted_at),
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

    /// κ∮ q(θ) over all its walls, at a uniform temperature.
    pub fn total_at(&self, theta: f64) -> f64 {
        let of_wall = |wall: &Arc<Wall<D>>| {
            let Wall { rule, flux, .. } = &**wall;
            rule.integral(
                &flux.unchecked(&rule.points, self.time, &[vec![theta; rule.points.len()]])[0],
            )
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
