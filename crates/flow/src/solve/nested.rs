//! The levels of nested iteration, each with about half the nodes of the next along each axis. The
//! degree is lowered first, and then the mesh is coarsened.

use super::request::{Level, Request};
use crate::model::Equations;

/// No level has fewer grid cells along its longest axis, in 2D and in 3D. A cell of high degree
/// counts as the quadratic ones that have as many nodes. Its nodes resolve more and cost more, so
/// the degree is lowered down to the second pair.
const COARSEST_GRID_CELLS: [[f64; 2]; 2] = [[10.0, 5.0], [8.0, 3.0]];
/// The grid cells across a roll that show it, in 2D and in 3D, for a quadratic velocity and for a
/// linear one.
const GRID_CELLS_ACROSS_ROLL: [[f64; 2]; 2] = [[4.0, 8.0], [3.0, 5.0]];

impl Level {
    fn grid_cells(&self) -> impl Iterator<Item = f64> {
        let per_cell = self.elements.highest_degree().max(2) as f64 / 2.0;
        self.domain.grid_cells().into_iter().map(move |count| count * per_cell)
    }

    fn coarsened(&self) -> Option<Self> {
        let [fewest, of_degree] = COARSEST_GRID_CELLS.map(|own| own[self.domain.dimension() - 2]);

        let has = |level: &Self, count: f64| level.grid_cells().any(|own| own >= count);
        let degree = self.elements.highest_degree();
        // Cubic bricks are as cheap as quadratic ones with as many nodes, and more accurate.
        let half = if self.elements.are_tensor_products() {
            (degree / 2 + 1).max(3)
        } else {
            degree.div_ceil(2).max(2)
        };
        let coarser = if half < degree {
            let lowered =
                |degree: usize| Self { elements: self.elements.lowered_to(degree), ..self.clone() };
            (half..=half.max(2 * degree / 3)).map(lowered).find(|own| has(own, of_degree))
        } else {
            let domain = self.domain.coarsened().filter(|_| has(self, 2.0 * fewest - 1.0));
            domain.map(|domain| Self { domain, ..*self })
        };
        coarser.filter(|own| {
            own.elements.is_stable_on(&own.domain) == self.elements.is_stable_on(&self.domain)
        })
    }
}

/// The nested levels, from the coarsest to the request's own. An exact flow is a better guess than
/// any coarser level.
pub(super) fn nested_levels(request: &Request) -> Vec<Level> {
    let problem = request.problem;
    let is_nested = problem.equations == Equations::Boussinesq
        && (problem.exact.is_none() || problem.initial.is_some());
    let mut levels = vec![request.level()];
    while let Some(coarser) = levels[0].coarsened().filter(|_| is_nested) {
        levels.insert(0, coarser);
    }
    levels
}

/// The nested levels that have room for a roll along every axis, however wide the box is.
pub(super) fn resolved_levels(request: &Request) -> Vec<Level> {
    let is_linear = request.scheme.elements.velocity.complete_degree() == 1;
    let fewest = GRID_CELLS_ACROSS_ROLL[request.domain.dimension() - 2][usize::from(is_linear)];
    let own = request.level();
    let mut levels = nested_levels(request);
    levels.retain(|level| {
        level.grid_cells().zip(own.grid_cells()).all(|(count, own)| count >= own.min(fewest))
    });
    levels
}
