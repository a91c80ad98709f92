//! What is given on a wall.

use natconv_expr::Expr;

use super::fields::Component;

/// The flow's condition on a wall.
#[derive(Clone, Debug)]
pub enum Motion {
    /// Dirichlet: a given velocity.
    Given(Vec<Expr>),
    /// No flow across and no stress along, or those of the exact flow.
    Slip,
    /// No stress, or that of the exact flow.
    Open,
}

/// The thermal condition of a wall.
#[derive(Clone, Debug)]
pub enum Heat {
    /// Dirichlet: a given θ.
    Temperature(Expr),
    /// A given ∂θ/∂n along the outward normal: Neumann's condition, or Robin's if it reads θ.
    Flux(Expr),
    /// Neumann: that of the exact flow.
    ExactFlux,
}

/// What is given on a wall. `None` takes the exact flow's value, or else no slip and insulation.
#[derive(Clone, Debug, Default)]
pub struct BoundaryData {
    /// The velocity, or what stands in its place.
    pub motion: Option<Motion>,
    /// The temperature or the heat flux.
    pub heat: Option<Heat>,
    /// Whether its mean temperature is measured.
    pub reports_temperature: bool,
}

/// What a wall does to the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundaryKind {
    /// It gives the velocity.
    Solid,
    /// See [`Motion::Slip`].
    Slip,
    /// See [`Motion::Open`].
    Open,
    /// It is joined to another.
    Periodic,
}

/// The two conditions that a facet has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    Velocity,
    Heat,
}

impl Condition {
    /// The condition that acts on a transported field.
    pub fn of(component: Component) -> Self {
        if matches!(component, Component::Velocity(_)) { Self::Velocity } else { Self::Heat }
    }

    /// The key under which a study states its natural form.
    pub fn flux_key(self) -> &'static str {
        match self {
            Self::Velocity => "velocity",
            Self::Heat => "heat_flux",
        }
    }
}

impl BoundaryData {
    /// Whether it gives this condition, and does not leave it to the default.
    pub(crate) fn states(&self, condition: Condition) -> bool {
        match condition {
            Condition::Velocity => self.motion.is_some(),
            Condition::Heat => self.heat.is_some(),
        }
    }
}
