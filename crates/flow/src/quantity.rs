//! What a run measures.

use natconv_fem::Element;
use natconv_mesh::Domain;

use crate::{Elements, Problem, Scheme};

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

/// The degree of the polynomials that an element holds whole.
fn complete_degree(element: Element) -> f64 {
    match element {
        Element::P0 => 0.0,
        Element::P2 => 2.0,
        _ => 1.0,
    }
}

impl Elements {
    /// The order of the errors in H¹ of the flow, with the heat or without.
    fn energy_order(self, with_heat: bool) -> f64 {
        let flow = complete_degree(self.velocity).min(complete_degree(self.pressure) + 1.0);
        self.temperature
            .filter(|_| with_heat)
            .map_or(flow, |theta| flow.min(complete_degree(theta)))
    }

    /// The order of a field's values, by its place in `u v w p theta`.
    pub fn pointwise_order(self, field: usize, problem: &Problem) -> f64 {
        let own = match field {
            3 => (complete_degree(self.pressure) + 1.0).min(self.energy_order(false)),
            4 => complete_degree(self.temperature.unwrap_or(self.velocity)) + 1.0,
            _ => self.energy_order(false) + 1.0,
        };
        own.min(2.0 * self.energy_order(field == 4 || problem.buoyancy != 0.0))
    }
}

impl Problem {
    /// What a run measures, in the order of [`Outcome::measurements`](crate::Outcome::measurements).
    pub fn quantities(
        &self,
        scheme: &Scheme,
        domain: &Domain,
        has_reference: bool,
    ) -> Vec<Quantity> {
        let has_target = self.exact.is_some() || has_reference;
        let has_heat = has_target && scheme.elements.temperature.is_some();
        let is_accumulated = self.exact.is_some() && scheme.time.is_some();
        let energy = scheme.elements.energy_order(true);
        let errors = [
            (has_target, "u_l2", "L² error of the velocity", energy + 1.0),
            (has_target, "u_h1", "H¹ error of the velocity", energy),
            (has_target, "p_l2", "L² error of the pressure", energy),
            (has_heat, "theta_l2", "L² error of the temperature", energy + 1.0),
            (has_heat, "theta_h1", "H¹ error of the temperature", energy),
            (is_accumulated, "u_l2l2", "L²(0, T; L²) error of the velocity", energy + 1.0),
            (is_accumulated, "p_l2l2", "L²(0, T; L²) error of the pressure", energy),
            (is_accumulated, "theta_l2l2", "L²(0, T; L²) error of the temperature", energy + 1.0),
        ];
        let errors =
            errors.into_iter().filter(|error| error.0).map(|(_, name, words, order)| Quantity {
                name: name.into(),
                description: words.into(),
                kind: Kind::Error,
                order,
                has_history: false,
            });
        let integral = |name: String, description: String| Quantity {
            name,
            description,
            kind: Kind::Physical,
            order: 2.0 * energy,
            has_history: false,
        };
        let walls = domain.wall_names();
        let held = walls.iter().filter(|wall| self.exact.is_none() && self.holds_temperature(wall));
        let reported = walls.iter().filter(|wall| self.reports_temperature(wall));
        let all: Vec<Quantity> = errors
            .chain(held.map(|wall| Quantity {
                has_history: true,
                ..integral(format!("nusselt:{wall}"), format!("Nusselt number on {wall}"))
            }))
            .chain(reported.map(|wall| {
                integral(format!("temperature:{wall}"), format!("Mean temperature on {wall}"))
            }))
            .collect();
        if all.is_empty() {
            vec![integral("kinetic_energy".into(), "Kinetic energy".into())]
        } else {
            all
        }
    }
}
