//! The initial-boundary value problem, before any mesh or element is chosen.

mod boundaries;

use std::collections::BTreeMap;
use std::ops::Add;

use natconv_expr::Expr;
use natconv_mesh::{Domain, Mesh};

use super::arguments::{Kinematics, differentiated_like};
use super::boundary_conditions::BoundaryData;
use super::coefficients::{Coefficients, Equations};
use super::error::DataError;
use super::fields::{Component, Components, FurtherFields, MOST_SCALARS};
use super::material::{Law, Material, ScalarLaw};
use super::radiation::Radiation;
use super::regularisation::Regularisation;

/// A flow given by formulas.
#[derive(Clone, Debug)]
pub struct Flow {
    /// The velocity, with one component for each axis and one for a swirl.
    pub velocity: Vec<Expr>,
    /// The pressure.
    pub pressure: Expr,
    /// The temperature.
    pub temperature: Expr,
    /// The study's scalars.
    pub scalars: Vec<Expr>,
}

impl Flow {
    /// The flow that formulas read as their inputs.
    pub(crate) fn of_inputs(dimension: usize) -> Self {
        let input = |component: Component| Expr::from(component.input());
        let further = FurtherFields { has_swirl: dimension == 2, scalars: MOST_SCALARS };
        Self {
            velocity: further.velocity(dimension).map(input).collect(),
            pressure: input(Component::Pressure),
            temperature: input(Component::Temperature),
            scalars: (0..MOST_SCALARS).map(Component::Scalar).map(input).collect(),
        }
    }

    /// A formula with this flow's fields and their derivatives in place of its inputs.
    pub(crate) fn substituted_in(&self, formula: &Expr) -> Expr {
        formula.with_inputs(|input| {
            Some(differentiated_like(input, self.of(Component::of_input(input)?)))
        })
    }

    /// The formula of one scalar field.
    pub fn of(&self, component: Component) -> &Expr {
        match component {
            Component::Swirl => &self.velocity[2],
            Component::Velocity(axis) => &self.velocity[axis],
            Component::Pressure => &self.pressure,
            Component::Temperature => &self.temperature,
            Component::Scalar(number) => &self.scalars[number],
            Component::StreamFunction | Component::HeatFlux => unreachable!("a field of a state"),
        }
    }
}

/// The rotation of a 2D mesh about the y axis.
#[derive(Clone, Debug, Default)]
pub struct Axisymmetry {
    /// Whether the velocity has an azimuthal component.
    pub has_swirl: bool,
    /// The names of the boundaries that lie wholly on the axis.
    pub axis: Vec<String>,
}

/// Right-hand sides of the momentum and the heat equation.
#[derive(Clone, Debug)]
pub struct Source {
    /// The force, with one entry for each component of the velocity.
    pub force: Vec<Expr>,
    /// The heat put in per volume and time.
    pub heat: Expr,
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
    /// The fields that start from another study's solution instead, each with its counterpart
    /// there.
    pub inherited: Vec<[Component; 2]>,
    /// The right-hand sides, which may read the fields. An exact flow's forcing comes on top.
    pub source: Option<Source>,
    /// The boundary conditions, by the boundary's name.
    pub boundaries: BTreeMap<String, BoundaryData>,
    /// The pairs of boundaries that are periodic images of each other.
    pub periodic: Vec<[String; 2]>,
    /// The gravity g, which is zero along an axis that the mesh lacks.
    pub gravity: [Expr; 3],
    /// The laws and the regions, which [`Self::filled_with`] sets.
    pub material: Material,
    /// Whether the mesh stands for a body of revolution.
    pub axisymmetry: Option<Axisymmetry>,
    /// The radiation between surfaces, if there is any.
    pub radiation: Option<Radiation>,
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
            axisymmetry: None,
            radiation: None,
            inherited: vec![],
        }
    }

    /// Puts a material in place of the paper's fluid.
    pub fn filled_with(self, material: Material) -> Self {
        let transposed = f64::from(material.states(Law::Viscosity));
        Self { coefficients: Coefficients { transposed, ..self.coefficients }, material, ..self }
    }

    /// The fields beyond the primary ones.
    pub fn further_fields(&self) -> FurtherFields {
        let has_swirl = self.axisymmetry.as_ref().is_some_and(|own| own.has_swirl);
        FurtherFields { has_swirl, scalars: self.material.scalars.len() }
    }

    /// The kinematics on a mesh of some dimension.
    pub fn kinematics(&self, dimension: usize) -> Kinematics {
        let has_swirl = self.further_fields().has_swirl;
        Kinematics { dimension, is_revolved: self.axisymmetry.is_some(), has_swirl }
    }

    /// The fields that obey a transport equation, in their order.
    pub(crate) fn transported(&self, dimension: usize) -> Components {
        self.further_fields().with_primary(dimension).such_that(&Component::is_transported)
    }

    /// The temperature and the other scalars.
    pub fn scalars(&self) -> impl Iterator<Item = Component> + Clone + use<> {
        self.transported(0).filter(|own| own.is_scalar())
    }

    /// What formulas call a field.
    pub fn symbol(&self, component: Component) -> &str {
        match component {
            Component::Velocity(axis) => ["u", "v", "w"][axis],
            Component::Swirl => "w",
            Component::Pressure => "p",
            Component::Temperature => "theta",
            Component::Scalar(number) => &self.material.scalars[number].name,
            Component::StreamFunction => "stream_function",
            Component::HeatFlux => "heat_flux",
        }
    }

    /// The key of a field in a study.
    pub fn key(&self, component: Component) -> &str {
        match component {
            Component::Velocity(_) | Component::Swirl => "velocity",
            Component::Pressure => "pressure",
            Component::Temperature => "temperature",
            _ => self.symbol(component),
        }
    }

    /// What a sentence calls a field.
    pub(crate) fn in_words(&self, component: Component) -> String {
        match component {
            Component::Scalar(_) => format!("scalar {}", self.symbol(component)),
            _ => self.key(component).replace('_', " "),
        }
    }

    /// The key under which a boundary states the flux of a field.
    pub(crate) fn flux_key(&self, boundary: &str, component: Component) -> String {
        match component {
            Component::Temperature => "heat_flux".into(),
            Component::Scalar(_) => format!("{}_flux", self.symbol(component)),
            _ => self
                .boundaries
                .get(boundary)
                .and_then(|own| own.traction.key())
                .unwrap_or("velocity")
                .into(),
        }
    }

    /// Refuses radiation where its model does not describe the problem in some dimension.
    pub(crate) fn check_radiation(&self, dimension: usize) -> Result<(), DataError> {
        let Some(radiation) = &self.radiation else { return Ok(()) };
        let stated = radiation.zones.iter().flatten().chain(radiation.boundaries.values());
        let cause = if dimension != 2 || self.axisymmetry.is_some() {
            "it is only for domains in the plane"
        } else if self.has_open_boundary() || !self.periodic.is_empty() {
            "it is only for closed domains, with no open or periodic wall"
        } else if self.exact.is_some() {
            "the forcing of an `exact` flow does not include it"
        } else if !stated.chain([&radiation.usual_emissivity]).all(|own| (0.0..=1.0).contains(own))
        {
            "an emissivity must lie between 0 and 1"
        } else {
            return Ok(());
        };
        Err(DataError::new(&["radiation"], cause.into()))
    }

    /// The mesh of a domain, revolved if the problem is.
    pub fn mesh<const D: usize>(&self, domain: &Domain) -> Mesh<D> {
        if self.axisymmetry.is_some() { domain.mesh().revolved() } else { domain.mesh() }
    }

    /// The source that the study states for a field in a zone, as the part that is given and the
    /// part that reads the fields. No force acts in a solid, since it would pass for one of the
    /// fluid.
    pub(crate) fn source_parts(&self, zone: usize, component: Component) -> [Expr; 2] {
        let source = self.source.as_ref().filter(|_| self.equations == Equations::Boussinesq);
        let whole = match (component, component.axis()) {
            (Component::Scalar(scalar), _) => {
                Some(self.material.scalar_law(zone, scalar, ScalarLaw::Source))
            }
            (Component::Temperature, _) => source.map(|own| {
                let region = zone.checked_sub(1).map(|place| &self.material.regions[place]);
                region.and_then(|own| own.heat.clone()).into_iter().fold(own.heat.clone(), Add::add)
            }),
            (_, Some(axis)) if !self.material.is_solid(zone) => {
                source.map(|own| own.force[axis].clone())
            }
            _ => None,
        };
        whole.unwrap_or(0.0.into()).split_by_inputs()
    }

    /// The heat that is put in per volume and time, in each zone.
    pub fn heat_sources(&self) -> impl Iterator<Item = Expr> {
        let whole = |zone| self.source_parts(zone, Component::Temperature).into_iter().sum();
        self.material.zones().map(whole)
    }

    /// The part of a field's source that reads the fields, in each zone.
    pub(crate) fn dependent_sources(&self, component: Component) -> impl Iterator<Item = Expr> {
        self.material.zones().map(move |zone| self.source_parts(zone, component)[1].clone())
    }

    /// The keys that lead to a field's source in a zone.
    pub(crate) fn source_path(&self, zone: usize, component: Component) -> Vec<&str> {
        match component {
            Component::Scalar(scalar) => self.material.scalar_path(zone, scalar, ScalarLaw::Source),
            Component::Temperature => vec!["source", "heat"],
            _ => vec!["source", "force"],
        }
    }

    /// Every formula that it states, each of which may be rough in space or in time.
    pub(crate) fn formulas(&self, dimension: usize) -> Vec<Expr> {
        let material = &self.material;
        let mut all = Vec::from(self.gravity.clone());
        for own in self.transported(dimension) {
            all.extend(self.exact.iter().chain(&self.initial).map(|flow| flow.of(own).clone()));
            all.extend(material.zones().flat_map(|zone| self.source_parts(zone, own)));
            for name in self.boundaries.keys() {
                all.extend(self.boundary_value(name, own));
                all.extend(self.flux(name, own, dimension));
            }
        }
        let walls = self.boundaries.keys().filter_map(|name| self.boundary_velocity(name));
        all.extend(walls.flatten().cloned());
        for zone in material.zones() {
            all.extend(Law::VARIABLE.map(|law| material.law(zone, law)));
            for scalar in 0..material.scalars.len() {
                all.extend(ScalarLaw::ALL.map(|law| material.scalar_law(zone, scalar, law)));
            }
        }
        all
    }

    /// Whether a law has a root or a power whose base vanishes at rest.
    pub(crate) fn is_singular_at_rest(&self) -> bool {
        let material = &self.material;
        let in_zone = |zone: usize| {
            let laws = Law::VARIABLE.map(|law| material.law(zone, law)).into_iter();
            let of_scalars = self.scalars().map(move |scalar| material.diffusivity(zone, scalar));
            laws.chain(of_scalars)
        };
        material
            .zones()
            .flat_map(in_zone)
            .any(|law| law.has_inputs() && Regularisation::affects(&law))
    }

    /// Whether it has a further field, or a source that reads the fields.
    pub fn has_further_terms(&self) -> bool {
        let stated = self.source.iter().flat_map(|own| own.force.iter().chain([&own.heat]));
        self.further_fields() != FurtherFields::NONE || stated.into_iter().any(Expr::has_inputs)
    }

    /// The initial state or the first guess, with the key that gives it; `None` for rest.
    pub(crate) fn start(&self) -> Option<(&'static str, &Flow)> {
        let exact = self.exact.as_ref().map(|flow| ("exact", flow));
        self.initial.as_ref().map(|flow| ("initial", flow)).or(exact)
    }
}
