//! The discretisation: elements, stabilisation, the form of the convection and the time steps.

use super::stepping::Stepping;
use natconv_fem::Element;
use natconv_mesh::{BoxDomain, Diagonals, Domain};

use super::DataError;
use super::fields::{Component, Components, FurtherFields};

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
            Component::StreamFunction | Component::HeatFlux => self.of(component.parent()),
        }
    }

    /// The scalar fields that there are, in their order.
    pub(crate) fn components(self, dimension: usize) -> Components {
        self.further.with_primary(dimension).such_that(&|own| self.of(own).is_some())
    }

    /// The element of each of those.
    pub(crate) fn fields(self, dimension: usize) -> impl Iterator<Item = Element> {
        self.components(dimension).filter_map(move |component| self.of(component))
    }

    /// The number of scalar unknowns on a mesh, constrained or not.
    pub fn unknowns(self, domain: &Domain) -> f64 {
        let (census, dimension) = (domain.census(), domain.dimension());
        let faces = if dimension == 3 { domain.facet_count() } else { census.cells };
        let entities = [census.vertices, census.edges, faces, census.cells];
        let nodes = |element: Element| -> f64 {
            if element.is_tensor_product() {
                let degree = element.complete_degree() as f64;
                return domain.grid_cells().iter().map(|bricks| bricks * degree + 1.0).product();
            }
            (0..=dimension)
                .map(|own| entities[own] * element.nodes_inside(own, dimension) as f64)
                .sum()
        };
        self.fields(domain.dimension()).map(nodes).sum()
    }

    /// The highest degree up to which any field holds every polynomial.
    pub fn highest_degree(self) -> usize {
        self.primary().map(Element::complete_degree).max().unwrap_or(1)
    }

    fn primary(self) -> impl Iterator<Item = Element> {
        [self.velocity, self.pressure].into_iter().chain(self.temperature)
    }

    /// Whether any field has a degree above 2.
    pub(crate) fn is_high_order(self) -> bool {
        self.highest_degree() > 2
    }

    /// Whether the cells are bricks.
    pub(crate) fn are_tensor_products(self) -> bool {
        self.velocity.is_tensor_product()
    }

    /// Whether either holds, so that cells have nodes of their own and rules have many points.
    pub(crate) fn have_large_cells(self) -> bool {
        self.is_high_order() || self.are_tensor_products()
    }

    /// The same elements with the highest degree lowered to this one. Each other degree falls by as
    /// much, but for a velocity or a temperature not below 2, and for a pressure not below 1.
    pub(crate) fn lowered_to(self, degree: usize) -> Self {
        let fall = self.highest_degree().saturating_sub(degree);
        let lowered = |element: Element, least: usize| {
            let own = element.complete_degree();
            element
                .with_degree(own.saturating_sub(fall).max(least))
                .filter(|_| own > least)
                .unwrap_or(element)
        };
        Self {
            velocity: lowered(self.velocity, 2),
            pressure: lowered(self.pressure, 1),
            temperature: self.temperature.map(|own| lowered(own, 2)),
            ..self
        }
    }

    /// A domain as these elements need it. Its curved cells have their highest degree, and a box is
    /// left uncut for tensor products.
    pub fn domain(self, domain: &Domain) -> Domain {
        self.cells_of(domain).with_curve_degree(self.highest_degree())
    }

    /// The domain with the kind of cells that they need, if it is a box.
    pub(crate) fn cells_of(self, domain: &Domain) -> Domain {
        match domain {
            Domain::Box(own)
                if self.are_tensor_products() != (own.diagonals == Diagonals::Uncut) =>
            {
                let diagonals =
                    if self.are_tensor_products() { Diagonals::Uncut } else { Diagonals::Parallel };
                BoxDomain { diagonals, ..own.clone() }.into()
            }
            _ => domain.clone(),
        }
    }

    /// Refuses elements that cannot share a mesh of a domain.
    pub(crate) fn check(self, domain: &Domain) -> Result<(), DataError> {
        let is_known =
            |own: Element| own.has_bubble() || own.with_degree(own.complete_degree()) == Some(own);
        let cause = if !self.primary().all(is_known) {
            "the degree of `Q` must be from 1 to 64"
        } else if self.primary().any(|own| own.is_tensor_product() != self.are_tensor_products()) {
            "`P` and `Q` do not mix; take P4-P3-P4 or Q4-Q3-Q4"
        } else if self.are_tensor_products() && !matches!(domain, Domain::Box(_)) {
            "`Q` needs the bricks of a box; take P4-P3-P4 on any other mesh"
        } else {
            return Ok(());
        };
        Err(DataError::new(&["elements"], cause.into()))
    }

    /// Whether the pair has an inf-sup condition on a domain. A pressure that is one degree below
    /// the velocity has modes that no divergence sees, if the bricks form a single row.
    pub fn is_stable_on(self, domain: &Domain) -> bool {
        let is_row = domain.grid_cells().iter().filter(|&&count| count == 1.0).count() >= 2;
        let is_next = self.pressure.complete_degree() + 1 == self.velocity.complete_degree();
        self.is_stable() && !(self.are_tensor_products() && is_row && is_next)
    }

    /// Whether the pair is Taylor–Hood or MINI, which have an inf-sup condition in 2D and 3D.
    pub fn is_stable(self) -> bool {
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
