//! The discretisation: elements, stabilisation, the form of the convection and the time steps.

use natconv_fem::Element;
use natconv_mesh::Domain;

use super::fields::{Component, FurtherFields};

/// The element of each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Elements {
    /// The element of each component of the velocity.
    pub velocity: Element,
    /// The pressure's element.
    pub pressure: Element,
    /// The temperature's element, which the Stokes projection does not have.
    pub temperature: Option<Element>,
    /// The further fields. The swirl has the velocity's element, and the scalars the temperature's.
    pub further: FurtherFields,
}

impl Elements {
    /// The elements of the primary fields alone.
    pub fn new(velocity: Element, pressure: Element, temperature: Option<Element>) -> Self {
        Self { velocity, pressure, temperature, further: FurtherFields::NONE }
    }

    /// The element of a scalar field, if there is such a field.
    pub(crate) fn of(self, component: Component) -> Option<Element> {
        match component {
            Component::Swirl => self.further.has_swirl.then_some(self.velocity),
            Component::Velocity(_) => Some(self.velocity),
            Component::Pressure => Some(self.pressure),
            Component::Temperature => self.temperature,
            Component::Scalar(number) => self.temperature.filter(|_| number < self.further.scalars),
        }
    }

    /// The scalar fields that there are, in their order.
    pub(crate) fn components(self, dimension: usize) -> impl Iterator<Item = Component> + Clone {
        self.further.with_primary(dimension).filter(move |&own| self.of(own).is_some())
    }

    /// The element of each of those.
    pub(crate) fn fields(self, dimension: usize) -> impl Iterator<Item = Element> {
        self.components(dimension).filter_map(move |component| self.of(component))
    }

    /// The number of scalar unknowns on a mesh, constrained or not.
    pub fn unknowns(self, domain: &Domain) -> f64 {
        let census = domain.census();
        let nodes = |element: Element| {
            let [vertex, edge, cell] = element.nodes_per_entity().map(|count| count as f64);
            vertex * census.vertices + edge * census.edges + cell * census.cells
        };
        self.fields(domain.dimension()).map(nodes).sum()
    }

    /// Whether the pair is Taylor–Hood or MINI, which have an inf-sup condition in 2D and 3D.
    pub(crate) fn is_stable(self) -> bool {
        let [velocity, pressure] = [self.velocity, self.pressure].map(Element::complete_degree);
        let is_taylor_hood = pressure > 0 && velocity > pressure;
        is_taylor_hood || (self.velocity, self.pressure) == (Element::P1b, Element::P1)
    }
}

impl std::fmt::Display for Elements {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}-{}", self.velocity, self.pressure)?;
        self.temperature.map_or(Ok(()), |element| write!(f, "-{element}"))
    }
}

/// The form of the convection terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convection {
    /// The convective form is (u·∇v, w).
    #[default]
    Convective,
    /// The skew-symmetric form is (u·∇v, w) + ½(div u, v·w).
    Skew,
    /// The convective form, with a term that makes it conserve heat and each scalar exactly.
    Conservative,
}

/// The stabilisation of the convection terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stabilisation {
    /// Galerkin's method has none.
    #[default]
    None,
    /// The streamline upwind Petrov–Galerkin method.
    Supg,
}

/// A backward differentiation formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bdf {
    /// Backward Euler.
    First,
    /// BDF2, which starts with one backward Euler step.
    Second,
}

/// Equal time steps from t = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stepping {
    /// The formula.
    pub formula: Bdf,
    /// The final time.
    pub end: f64,
    /// The number of steps.
    pub steps: usize,
}

impl Stepping {
    /// The length of a step.
    pub fn step(self) -> f64 {
        self.end / self.steps as f64
    }

    pub(crate) fn time(self, step: usize) -> f64 {
        if step == self.steps { self.end } else { self.step() * step as f64 }
    }

    /// The weights of the earlier states in the time derivative, latest first, at a step counted
    /// from 1. That derivative is the sum of each weight times the change since its state.
    pub(crate) fn weights(self, step: usize) -> impl Iterator<Item = f64> {
        let is_second_order = self.formula == Bdf::Second && step > 1;
        let weights: &[f64] = if is_second_order { &[2.0, -0.5] } else { &[1.0] };
        weights.iter().map(move |weight| weight / self.step())
    }

    /// The leading coefficient α, which multiplies the new state.
    pub(crate) fn leading_coefficient(self, step: usize) -> f64 {
        self.weights(step).sum()
    }
}

/// A discretisation, with its coefficients evaluated for one mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme {
    /// The elements.
    pub elements: Elements,
    /// The penalty γ in (div u, q) + γ(p, q) + δ(∇p, ∇q) = 0.
    pub penalty: f64,
    /// The pressure diffusion δ in that equation.
    pub pressure_diffusion: f64,
    /// The form of the convection terms.
    pub convection: Convection,
    /// Their stabilisation.
    pub stabilisation: Stabilisation,
    /// The factor of (div u, div v) in the momentum equation.
    pub grad_div: f64,
    /// The time steps, or `None` for a steady problem.
    pub time: Option<Stepping>,
}

impl Scheme {
    /// A steady scheme with no penalty.
    pub fn new(elements: Elements) -> Self {
        Self {
            elements,
            penalty: 0.0,
            pressure_diffusion: 0.0,
            convection: Convection::Convective,
            stabilisation: Stabilisation::None,
            grad_div: 0.0,
            time: None,
        }
    }
}
