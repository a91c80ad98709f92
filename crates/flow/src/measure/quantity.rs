//! The quantities of a run: what each is called, what it tends to, and how it is measured.

use natconv_fem::{Integration, Lanes, WallRule};
use natconv_mesh::Domain;
use serde::{Deserialize, Serialize};

use super::moment::Moment;
use crate::model::{Component, Elements, InputFault, PerField, Problem, Scheme};

/// What a quantity tends to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An error, whose limit is zero.
    Error,
    /// A physical value, whose limit is not known.
    Physical,
}

/// Something that a run measures.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    /// Such as `u_l2` or `nusselt:left`.
    pub name: String,
    /// The same in words.
    pub description: String,
    /// What it tends to.
    pub kind: Kind,
    /// Its order in h on a smooth flow, by the elements alone.
    pub order: f64,
    /// Whether a march measures it at every step.
    pub has_history: bool,
}

impl Quantity {
    /// Whether its limit is zero.
    pub fn is_error(&self) -> bool {
        self.kind == Kind::Error
    }
}

/// A quantity's value in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    /// The quantity's name.
    pub quantity: String,
    /// The number.
    pub value: f64,
    /// Values and differences below this are round-off.
    pub round_off: f64,
}

/// How a quantity is measured.
#[derive(Clone, Debug)]
pub(super) enum Gauge {
    Error(Component, Norm),
    Nusselt(String),
    WallTemperature(String),
    KineticEnergy,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Norm {
    L2,
    H1,
    /// L² in time and in space.
    L2L2,
}

/// What a run measures, in the order of its measurements.
pub fn quantities(
    problem: &Problem,
    scheme: &Scheme,
    domain: &Domain,
    has_reference: bool,
) -> Vec<Quantity> {
    gauges(problem, scheme, domain, has_reference)
        .iter()
        .map(|gauge| gauge.quantity(scheme.elements))
        .collect()
}

pub(super) fn gauges(
    problem: &Problem,
    scheme: &Scheme,
    domain: &Domain,
    has_reference: bool,
) -> Vec<Gauge> {
    use Component::{Pressure, Temperature};
    const VELOCITY: Component = Component::Velocity(0);
    let mut errors = Vec::new();
    if problem.exact.is_some() || has_reference {
        errors.extend([
            (VELOCITY, Norm::L2),
            (VELOCITY, Norm::H1),
            (Pressure, Norm::L2),
            (Temperature, Norm::L2),
            (Temperature, Norm::H1),
        ]);
    }
    if problem.exact.is_some() && scheme.time.is_some() {
        errors.extend([VELOCITY, Pressure, Temperature].map(|field| (field, Norm::L2L2)));
    }
    errors.retain(|&(field, _)| scheme.elements.of(field).is_some());
    let mut gauges: Vec<Gauge> =
        errors.into_iter().map(|(field, norm)| Gauge::Error(field, norm)).collect();
    let walls = domain.wall_names();
    let held =
        walls.iter().filter(|wall| problem.exact.is_none() && problem.holds_temperature(wall));
    gauges.extend(held.map(|&wall| Gauge::Nusselt(wall.into())));
    let reported = walls.iter().filter(|wall| problem.reports_temperature(wall));
    gauges.extend(reported.map(|&wall| Gauge::WallTemperature(wall.into())));
    if gauges.is_empty() {
        gauges.push(Gauge::KineticEnergy);
    }
    gauges
}

impl Gauge {
    pub fn quantity(&self, elements: Elements) -> Quantity {
        let energy = energy_order(elements, true);
        let integral = |name: String, description: String| Quantity {
            name,
            description,
            kind: Kind::Physical,
            order: 2.0 * energy,
            has_history: false,
        };
        match self {
            &Self::Error(field, norm) => {
                let (ending, words) = match norm {
                    Norm::L2 => ("l2", "L²"),
                    Norm::H1 => ("h1", "H¹"),
                    Norm::L2L2 => ("l2l2", "L²(0, T; L²)"),
                };
                let names = PerField {
                    velocity: "velocity",
                    pressure: "pressure",
                    temperature: "temperature",
                };
                let gains_an_order = !matches!(norm, Norm::H1) && field != Component::Pressure;
                Quantity {
                    name: format!("{}_{ending}", field.symbol()),
                    description: format!("{words} error of the {}", names.of(field)),
                    kind: Kind::Error,
                    order: energy + f64::from(gains_an_order),
                    has_history: false,
                }
            }
            Self::Nusselt(wall) => Quantity {
                has_history: true,
                ..integral(format!("nusselt:{wall}"), format!("Nusselt number on {wall}"))
            },
            Self::WallTemperature(wall) => {
                integral(format!("temperature:{wall}"), format!("Mean temperature on {wall}"))
            }
            Self::KineticEnergy => integral("kinetic_energy".into(), "Kinetic energy".into()),
        }
    }

    pub fn value<const D: usize>(&self, moment: &Moment<D>) -> Result<f64, InputFault> {
        let spaces = moment.discrete.spaces();
        Ok(match self {
            &Self::Error(field, Norm::L2) => moment.errors()?.l2.of(field),
            &Self::Error(field, Norm::H1) => moment.errors()?.h1.of(field),
            &Self::Error(field, Norm::L2L2) => moment.squares.of(field).sqrt(),
            Self::Nusselt(wall) => moment.nusselt_number(wall),
            Self::WallTemperature(name) => {
                let mesh = spaces.grid.mesh();
                let facets = mesh
                    .walls()
                    .iter()
                    .find(|wall| wall.name == *name)
                    .map_or(&[][..], |wall| &wall.facets);
                let theta = spaces.field(moment.state, Component::Temperature);
                let rule = WallRule::new(mesh, facets, theta.space.element().complete_degree());
                let ones = vec![1.0; rule.points.len()];
                let integral: f64 = rule
                    .load_terms(theta.space, &ones)
                    .map(|(node, weight)| weight * theta.values[node])
                    .sum();
                integral / rule.weights().sum::<f64>()
            }
            Self::KineticEnergy => {
                let velocity: Vec<_> = (0..D)
                    .map(|axis| spaces.field(moment.state, Component::Velocity(axis)))
                    .collect();
                let integration =
                    Integration::new(&spaces.grid, 2 * spaces.highest_degree(), &velocity);
                integration.sums(|at| {
                    [at.fields.iter().fold(Lanes::ZERO, |sum, u| sum + u.value * u.value * 0.5)]
                })[0]
            }
        })
    }

    pub fn round_off<const D: usize>(&self, moment: &Moment<D>) -> f64 {
        let norms = moment.round_off();
        let h = moment.discrete.scales.h;
        let warmth = norms.temperature / moment.discrete.domain.volume().sqrt();
        match self {
            &Self::Error(field, Norm::L2) => norms.of(field),
            &Self::Error(field, Norm::H1) => norms.of(field) / h,
            &Self::Error(field, Norm::L2L2) => norms.of(field) * moment.time.sqrt(),
            Self::Nusselt(_) => warmth / h,
            Self::WallTemperature(_) => warmth,
            Self::KineticEnergy => norms.velocity.powi(2),
        }
    }
}

/// The order of the errors in H¹ of the flow, with the heat or without.
fn energy_order(elements: Elements, with_heat: bool) -> f64 {
    let flow = elements.velocity.complete_degree().min(elements.pressure.complete_degree() + 1);
    let heat = elements.temperature.filter(|_| with_heat);
    heat.map_or(flow, |theta| flow.min(theta.complete_degree())) as f64
}

/// The order of a field's values at points.
pub(super) fn pointwise_order(problem: &Problem, elements: Elements, field: Component) -> f64 {
    let flow = energy_order(elements, false);
    let own = match field {
        Component::Velocity(_) => flow + 1.0,
        Component::Pressure => flow,
        Component::Temperature => {
            elements.temperature.map_or(0, |theta| theta.complete_degree()) as f64 + 1.0
        }
    };
    let feels_heat = field == Component::Temperature || problem.coefficients.buoyancy != 0.0;
    own.min(2.0 * energy_order(elements, feels_heat))
}
