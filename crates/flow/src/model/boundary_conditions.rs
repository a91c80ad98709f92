//! Boundary conditions: Dirichlet, Neumann, Robin, slip and outflow.

use natconv_expr::Expr;

use super::fields::Component;

/// The boundary condition of the velocity.
#[derive(Clone, Debug)]
pub enum Motion {
    /// Dirichlet's condition gives the velocity.
    Given(Vec<Expr>),
    /// No flow crosses the boundary and no stress acts along it, unless an exact flow gives them.
    Slip,
    /// The outflow condition, "do nothing", gives no stress, or that of the exact flow.
    Open,
}

/// The boundary condition of the temperature.
#[derive(Clone, Debug)]
pub enum Heat {
    /// Dirichlet's condition gives θ.
    Temperature(Expr),
    /// The flux k ∂θ/∂n along the outward normal is given. That is Neumann's condition, or Robin's
    /// if it reads the solution.
    Flux(Expr),
    /// Neumann's condition takes the flux of the exact flow.
    ExactFlux,
}

/// The conditions on one boundary. `None` takes the exact flow's value, or else no slip and
/// insulation.
#[derive(Clone, Debug, Default)]
pub struct BoundaryData {
    /// The condition of the velocity.
    pub motion: Option<Motion>,
    /// The condition of the temperature.
    pub heat: Option<Heat>,
    /// Whether its mean temperature is measured.
    pub reports_temperature: bool,
}

/// The kind of a boundary's condition on the velocity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundaryKind {
    /// The velocity is given, as on a wall or at an inlet.
    Solid,
    /// See [`Motion::Slip`].
    Slip,
    /// See [`Motion::Open`].
    Open,
    /// The boundary is joined to its periodic image.
    Periodic,
}

/// Each facet has one condition on the velocity and one on the temperature.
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
