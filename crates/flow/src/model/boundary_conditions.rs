//! Boundary conditions: Dirichlet, Neumann, Robin, slip and outflow.

use natconv_expr::{Expr, Variable};

use super::arguments::Argument;
use super::fields::Component;

/// The boundary condition of the velocity.
#[derive(Clone, Debug)]
pub enum Motion {
    /// Dirichlet's condition gives the velocity.
    Given(Vec<Expr>),
    /// No flow crosses the boundary and no stress acts along it, unless an exact flow or a traction
    /// gives them.
    Slip {
        /// Whether its facets stand for a curve or a curved surface.
        is_curved: bool,
        /// A formula that is zero on it, whose gradient is its true normal.
        shape: Option<Expr>,
    },
    /// The outflow condition, "do nothing", gives no stress, or that of the exact flow.
    Open,
}

/// The boundary condition of the temperature or of another scalar.
#[derive(Clone, Debug)]
pub enum ScalarCondition {
    /// Dirichlet's condition gives its value.
    Value(Expr),
    /// The flux along the outward normal is given, such as k ∂θ/∂n. That is Neumann's condition, or
    /// Robin's if it reads the solution.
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
    pub heat: Option<ScalarCondition>,
    /// The condition of each of the study's scalars.
    pub scalars: Vec<Option<ScalarCondition>>,
    /// The traction on a slip or an open boundary.
    pub traction: Traction,
    /// Whether its mean temperature is measured.
    pub reports_temperature: bool,
}

/// The parts of a traction that a study may state.
#[derive(Clone, Debug, Default)]
pub struct Traction {
    /// The vector t, with an entry for each component of the velocity.
    pub vector: Option<Vec<Expr>>,
    /// A pressure p, which adds −p n.
    pub pressure: Option<Expr>,
    /// A surface tension, which adds its gradient.
    pub surface_tension: Option<Expr>,
}

impl Traction {
    /// The key of the first part that is stated, if any is.
    pub fn key(&self) -> Option<&'static str> {
        let parts = [
            ("traction", self.vector.is_some()),
            ("pressure", self.pressure.is_some()),
            ("surface_tension", self.surface_tension.is_some()),
        ];
        parts.into_iter().find_map(|(key, is_stated)| is_stated.then_some(key))
    }

    /// One entry of the sum of its parts. Where the boundary `slips`, its normal part is taken out.
    pub(crate) fn along(&self, axis: usize, dimension: usize, slips: bool) -> Expr {
        let normal = |axis: usize| match axis < dimension {
            true => Expr::from(Argument::Normal(axis)),
            false => 0.0.into(),
        };
        let whole = |axis: usize| {
            let own = self.vector.iter().filter_map(|vector| vector.get(axis).cloned());
            let pushing = self.pressure.iter().map(|pressure| -pressure.clone() * normal(axis));
            let tension = self.surface_tension.iter().filter(|_| axis < dimension);
            let pulling = tension.map(|tension| tension.derivative(Variable::SPACE[axis]));
            own.chain(pushing).chain(pulling).sum::<Expr>()
        };
        let across = (0..dimension).filter(|_| slips).map(|other| whole(other) * normal(other));
        whole(axis) - across.sum::<Expr>() * normal(axis)
    }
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
    /// The boundary is the axis of a body of revolution.
    Axis,
}

/// Each facet has one condition on the velocity, one on the temperature and one on each scalar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    Velocity,
    Heat,
    Scalar(usize),
}

impl Condition {
    /// The condition that acts on a transported field.
    pub fn of(component: Component) -> Self {
        match component {
            Component::Temperature => Self::Heat,
            Component::Scalar(number) => Self::Scalar(number),
            _ => Self::Velocity,
        }
    }

    /// The first of the fields that it acts on.
    pub fn component(self) -> Component {
        match self {
            Self::Velocity => Component::Velocity(0),
            Self::Heat => Component::Temperature,
            Self::Scalar(number) => Component::Scalar(number),
        }
    }
}

impl BoundaryData {
    /// The condition that it states on the temperature or on another scalar.
    pub(crate) fn scalar_condition(&self, component: Component) -> Option<&ScalarCondition> {
        match component {
            Component::Temperature => self.heat.as_ref(),
            Component::Scalar(number) => self.scalars.get(number)?.as_ref(),
            _ => None,
        }
    }

    /// Whether it gives this condition, and does not leave it to the default.
    pub(crate) fn states(&self, condition: Condition) -> bool {
        match condition {
            Condition::Velocity => self.motion.is_some(),
            _ => self.scalar_condition(condition.component()).is_some(),
        }
    }
}
