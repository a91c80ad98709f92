//! What is given on a wall.

use natconv_expr::Expr;

/// The thermal condition of a wall.
#[derive(Clone, Debug)]
pub enum Heat {
    /// Dirichlet: a given θ.
    Temperature(Expr),
    /// Neumann: a given ∂θ/∂n along the outward normal.
    Flux(Expr),
}

/// What is given on a wall. `None` takes the exact flow's value, or else no slip and insulation.
#[derive(Clone, Debug, Default)]
pub struct WallConditions {
    /// Dirichlet: the velocity.
    pub velocity: Option<Vec<Expr>>,
    /// The temperature or the heat flux.
    pub heat: Option<Heat>,
    /// Whether its mean temperature is measured.
    pub reports_temperature: bool,
}

/// The two conditions that a facet has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    Velocity,
    Heat,
}

impl WallConditions {
    /// Whether it gives this condition, and does not leave it to the default.
    pub(crate) fn states(&self, condition: Condition) -> bool {
        match condition {
            Condition::Velocity => self.velocity.is_some(),
            Condition::Heat => self.heat.is_some(),
        }
    }
}
