//! The initial-boundary value problem, before any mesh or element is chosen.

use std::collections::BTreeMap;

use natconv_expr::{Expr, Variable};

use super::boundary_conditions::{BoundaryData, BoundaryKind, Condition, Heat, Motion};
use super::coefficients::{Coefficients, Equations};
use super::fields::Component;
use super::material::{Law, Material};

/// A flow given by formulas.
#[derive(Clone, Debug)]
pub struct Flow {
    /// The velocity, with one component for each axis.
    pub velocity: Vec<Expr>,
    /// The pressure.
    pub pressure: Expr,
    /// The temperature.
    pub temperature: Expr,
}

impl Flow {
    /// The flow that formulas read as their inputs.
    pub(crate) fn of_inputs(dimension: usize) -> Self {
        let input = |component: Component| Expr::from(component.input());
        Self {
            velocity: (0..dimension).map(Component::Velocity).map(input).collect(),
            pressure: input(Component::Pressure),
            temperature: input(Component::Temperature),
        }
    }

    /// A formula with this flow's fields and their derivatives in place of its inputs.
    pub(crate) fn substituted_in(&self, formula: &Expr) -> Expr {
        formula.inputs().into_iter().fold(formula.clone(), |formula, input| {
            let field = self.of(Component::of_input(input));
            let derivative = input.axis().map(|axis| field.derivative(Variable::SPACE[axis]));
            formula.with_input(input, derivative.as_ref().unwrap_or(field))
        })
    }

    /// The formula of one scalar field.
    pub fn of(&self, component: Component) -> &Expr {
        match component {
            Component::Velocity(axis) => &self.velocity[axis],
            Component::Pressure => &self.pressure,
            Component::Temperature => &self.temperature,
        }
    }
}

/// Right-hand sides of the momentum and the heat equation.
#[derive(Clone, Debug)]
pub struct Source {
    /// The force, with one component for each axis.
    pub force: Vec<Expr>,
    /// The heat put in per volume and time.
    pub heat: Expr,
}

impl Source {
    /// The source of each transported field, in their order.
    pub(crate) fn formulas(&self) -> Vec<Expr> {
        self.force.iter().chain([&self.heat]).cloned().collect()
    }
}

/// The equations, their coefficients and their data.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The equations.
    pub equations: Equations,
    /// The equations' coefficients.
    pub coefficients: Coefficients,
    /// The solution, from which forcing, initial state and boundary values follow.
    pub exact: Option<Flow>,
    /// The initial state or the first guess, in place of the exact flow's.
    pub initial: Option<Flow>,
    /// The right-hand sides, where there is no exact flow.
    pub source: Option<Source>,
    /// The boundary conditions, by the boundary's name.
    pub boundaries: BTreeMap<String, BoundaryData>,
    /// The pairs of boundaries that are periodic images of each other.
    pub periodic: Vec<[String; 2]>,
    /// The gravity g, which is zero along an axis that the mesh lacks.
    pub gravity: [Expr; 3],
    /// The laws and the regions, which [`Self::filled_with`] sets.
    pub material: Material,
}

impl Problem {
    /// A fluid at rest in a closed and insulated box. `value` gives each of
    /// [`Equations::parameters`].
    pub fn new(equations: Equations, value: impl Fn(&str) -> f64) -> Self {
        let coefficients = Coefficients::new(equations, value);
        Self {
            equations,
            coefficients,
            exact: None,
            initial: None,
            source: None,
            boundaries: BTreeMap::new(),
            periodic: vec![],
            gravity: [0.0, -1.0, 0.0].map(Expr::from),
            material: Material::default(),
        }
    }

    /// Puts a material in place of the paper's fluid.
    pub fn filled_with(self, material: Material) -> Self {
        let transposed = f64::from(material.states(Law::Viscosity));
        Self { coefficients: Coefficients { transposed, ..self.coefficients }, material, ..self }
    }

    /// Whether a boundary states a condition itself. Where boundaries overlap, one that does so
    /// wins.
    pub(crate) fn states(&self, boundary: &str, condition: Condition) -> bool {
        self.is_periodic(boundary)
            || self.boundaries.get(boundary).is_some_and(|conditions| conditions.states(condition))
    }

    fn is_periodic(&self, boundary: &str) -> bool {
        self.periodic.as_flattened().iter().any(|name| name == boundary)
    }

    fn motion(&self, boundary: &str) -> Option<&Motion> {
        self.boundaries.get(boundary)?.motion.as_ref()
    }

    /// The kind of a boundary's condition on the velocity.
    pub fn boundary_kind(&self, boundary: &str) -> BoundaryKind {
        match self.motion(boundary) {
            _ if self.is_periodic(boundary) => BoundaryKind::Periodic,
            Some(Motion::Slip) => BoundaryKind::Slip,
            Some(Motion::Open) => BoundaryKind::Open,
            Some(Motion::Given(_)) | None => BoundaryKind::Solid,
        }
    }

    pub(crate) fn has_open_boundary(&self) -> bool {
        self.boundaries.keys().any(|boundary| self.boundary_kind(boundary) == BoundaryKind::Open)
    }

    /// The velocity of a solid boundary, or that whose normal part a slip boundary takes; `None`
    /// for zero, and for any other boundary.
    pub(crate) fn boundary_velocity(&self, boundary: &str) -> Option<&[Expr]> {
        let velocity = match self.motion(boundary) {
            _ if self.is_periodic(boundary) => None,
            Some(Motion::Open) => None,
            Some(Motion::Given(own)) => Some(&own[..]),
            Some(Motion::Slip) | None => self.exact.as_ref().map(|exact| &exact.velocity[..]),
        };
        velocity.filter(|velocity| velocity.iter().any(|u| u.as_constant() != Some(0.0)))
    }

    /// A boundary's thermal condition; `None` for insulation.
    pub(crate) fn boundary_heat(&self, boundary: &str) -> Option<Heat> {
        let own = self.boundaries.get(boundary).and_then(|values| values.heat.clone());
        let heat =
            own.or(self.exact.as_ref().map(|exact| Heat::Temperature(exact.temperature.clone())));
        heat.filter(|_| self.equations == Equations::Boussinesq && !self.is_periodic(boundary))
    }

    pub(crate) fn reports_temperature(&self, boundary: &str) -> bool {
        self.equations == Equations::Boussinesq
            && self.boundaries.get(boundary).is_some_and(|values| values.reports_temperature)
    }

    /// Whether a boundary has a given temperature.
    pub fn holds_temperature(&self, boundary: &str) -> bool {
        matches!(self.boundary_heat(boundary), Some(Heat::Temperature(_)))
    }

    /// The flux that a boundary's natural condition gives to a field, if it states one.
    pub(crate) fn flux(&self, boundary: &str, component: Component) -> Option<Expr> {
        match (component, self.boundary_heat(boundary)) {
            (Component::Temperature, Some(Heat::Flux(flux))) => Some(flux),
            _ => None,
        }
    }

    /// The heat flux of a boundary, if that depends on the solution.
    pub(crate) fn robin_flux(&self, boundary: &str) -> Option<Expr> {
        self.flux(boundary, Component::Temperature).filter(Expr::has_inputs)
    }

    /// The initial state or the first guess, with the key that gives it; `None` for rest.
    pub(crate) fn start(&self) -> Option<(&'static str, &Flow)> {
        let exact = self.exact.as_ref().map(|flow| ("exact", flow));
        self.initial.as_ref().map(|flow| ("initial", flow)).or(exact)
    }
}
