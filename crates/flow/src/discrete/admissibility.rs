//! Admissibility of the laws and the sources: that they are finite, and have the sign that physics
//! asks of them.

use natconv_expr::Expr;
use natconv_fem::BrickNodes;
use natconv_fem::Rule;
use natconv_mesh::Mesh;

use super::formulas::Formulas;
use super::laws::{NEGLIGIBLE, sweep};
use super::operator::Operator;
use super::zones::Zones;
use crate::model::Component::Temperature;
use crate::model::{Component, DataError, Law, Problem, ScalarLaw, fields_read};

/// The points of this many cells are checked at once.
const CHECKED_CELLS: usize = 256;

/// What a formula must be, beside finite.
#[derive(Clone, Copy, PartialEq)]
enum Requirement {
    Nothing,
    Positive,
    NotNegative,
    /// It must not fall as θ rises.
    Rising,
}

/// A law or a source in one zone.
struct Checked<'a> {
    path: Vec<&'a str>,
    formula: Expr,
    requirement: Requirement,
}

impl Checked<'_> {
    /// Its value and its derivative by θ.
    fn compiled(&self) -> Formulas {
        let by_theta = match self.requirement {
            Requirement::Rising => self.formula.derivative_by(Temperature.input()),
            _ => 0.0.into(),
        };
        Formulas::new(&[], &[self.formula.clone(), by_theta])
    }

    /// What is wrong with it where it has this value and this derivative.
    fn flaw(&self, value: f64, derivative: f64) -> Option<String> {
        Some(match self.requirement {
            _ if !value.is_finite() => "it is not finite".into(),
            Requirement::Positive if value <= 0.0 => {
                format!("it must be positive, and is {}", value as f32)
            }
            Requirement::NotNegative if value < 0.0 => {
                format!("it must not be negative, and is {}", value as f32)
            }
            Requirement::Rising if derivative < -NEGLIGIBLE * (1.0 + value.abs()) => {
                format!("it must not fall as theta rises, and has the slope {}", derivative as f32)
            }
            _ => return None,
        })
    }

    fn first_flaw(&self, outputs: &[Vec<f64>]) -> Option<(usize, String)> {
        let samples = outputs[0].iter().zip(&outputs[1]).enumerate();
        samples
            .into_iter()
            .find_map(|(k, (&value, &derivative))| Some((k, self.flaw(value, derivative)?)))
    }

    /// Whether it can be told from its formula that nothing is wrong.
    fn is_sound(&self) -> bool {
        let by_theta = self.formula.derivative_by(Temperature.input()).as_constant();
        match (self.formula.as_constant(), self.requirement) {
            (Some(value), _) => self.flaw(value, 0.0).is_none(),
            _ if self.formula.degree(&|_| 1).is_none()
                || !self
                    .formula
                    .with_inputs(|_| Some(1.0.into()))
                    .as_constant()
                    .is_some_and(f64::is_finite) =>
            {
                false
            }
            (_, Requirement::Rising) => by_theta.is_some_and(|slope| slope >= 0.0),
            (_, requirement) => requirement == Requirement::Nothing,
        }
    }

    fn error(&self, what: &str, (point, time): (&[f64], f64), fields: &[(&str, f64)]) -> DataError {
        let point: Vec<f32> = point.iter().map(|&x| x as f32).collect();
        let when = if time > 0.0 { format!(" and t = {}", time as f32) } else { String::new() };
        let values = Vec::from_iter(
            fields.iter().map(|(name, value)| format!("{name} is {}", *value as f32)),
        );
        DataError::new(
            &self.path,
            format!("{what} at {point:?}{when}, where {}", values.join(" and ")),
        )
    }
}

/// The laws and the sources of a zone that may be inadmissible somewhere.
fn checked_formulas<const D: usize>(problem: &Problem, zone: usize) -> Vec<Checked<'_>> {
    let material = &problem.material;
    let laws = Law::VARIABLE.map(|law| Checked {
        path: material.path(zone, law),
        formula: material.law(zone, law),
        requirement: match law {
            Law::Viscosity | Law::Conductivity => Requirement::Positive,
            Law::Enthalpy => Requirement::Rising,
            _ => Requirement::Nothing,
        },
    });
    let of_scalars = (0..material.scalars.len()).flat_map(|scalar| {
        [
            (ScalarLaw::Diffusivity, Requirement::NotNegative),
            (ScalarLaw::Storage, Requirement::NotNegative),
        ]
        .map(|(law, requirement)| Checked {
            path: material.scalar_path(zone, scalar, law),
            formula: material.scalar_law(zone, scalar, law),
            requirement,
        })
    });
    let sources = problem.transported(D).map(|own| Checked {
        path: problem.source_path(zone, own),
        formula: problem.source_parts(zone, own)[1].clone(),
        requirement: Requirement::Nothing,
    });
    laws.into_iter().chain(of_scalars).chain(sources).filter(|own| !own.is_sound()).collect()
}

/// Checks the formulas that are `is_wanted` under a state, at the points of the rule of a degree.
pub(super) fn check_laws<const D: usize>(
    problem: &Problem,
    operator: &Operator<D>,
    (state, degree): (&[f64], usize),
    is_wanted: &dyn Fn(&Expr) -> bool,
) -> Result<(), DataError> {
    if operator.medium.is_none() && operator.further.is_none() {
        return Ok(());
    }
    let Operator { spaces, coefficients, .. } = operator;
    let (mesh, time) = (spaces.grid.mesh(), operator.time());
    let zones = operator.zones();
    for zone in problem.material.zones() {
        let mut all = checked_formulas::<D>(problem, zone);
        all.retain(|own| is_wanted(&own.formula));
        all.iter_mut()
            .for_each(|own| own.formula = coefficients.regularisation.applied_to(&own.formula));
        let compiled: Vec<Formulas> = all.iter().map(Checked::compiled).collect();
        let check = |points: &[[f64; D]], read: &dyn Fn(Component, Option<usize>) -> Vec<f64>| {
            let thetas = read(Temperature, None);
            let read = |field, axis| {
                if (field, axis) == (Temperature, None) {
                    thetas.clone()
                } else {
                    read(field, axis)
                }
            };
            for (own, formulas) in all.iter().zip(&compiled) {
                if let Some((k, what)) =
                    own.first_flaw(&formulas.of_fields((points, &[]), time, &read))
                {
                    let mut fields = fields_read(&own.formula);
                    fields.extend(fields.is_empty().then_some(Temperature));
                    let values = fields
                        .into_iter()
                        .map(|field| (problem.symbol(field), read(field, None)[k]));
                    return Err(own.error(&what, (&points[k], time), &Vec::from_iter(values)));
                }
            }
            Ok(())
        };
        if all.is_empty() {
            continue;
        } else if let Some(nodes) = spaces.space(Temperature).bricks() {
            let grid = std::array::from_fn(|axis| nodes.gauss_points(axis, degree));
            let points = BrickNodes::points_of(&grid);
            let is_own = |point: &[f64; D]| {
                problem.material.regions.is_empty()
                    || spaces
                        .grid
                        .locator()
                        .locate(point)
                        .is_some_and(|(cell, _)| zones.of(cell) == zone)
            };
            let own = Vec::from_iter((0..points.len()).filter(|&k| is_own(&points[k])));
            check(&Vec::from_iter(own.iter().map(|&k| points[k])), &|field, axis| {
                let values =
                    spaces.field(state, field).read_on_grid(&grid, axis).unwrap_or_default();
                own.iter().map(|&k| values[k]).collect()
            })?;
            continue;
        }
        let rule = Rule::new(D, degree);
        let cells = (0..mesh.cell_count()).filter(|&cell| zones.of(cell) == zone);
        for cells in Vec::from_iter(cells).chunks(CHECKED_CELLS) {
            check(&rule.points_in(mesh, cells), &|field, axis| {
                spaces.field(state, field).read_by(&rule, cells, axis)
            })?;
        }
    }
    Ok(())
}

/// Whether a formula reads no field but the temperature.
pub(super) fn reads_only_temperature(formula: &Expr) -> bool {
    formula.inputs().into_iter().all(|input| input == Temperature.input())
}

/// Checks the laws of θ alone over a range of it. Others need not hold for every θ at every point.
pub(super) fn check_between<const D: usize>(
    problem: &Problem,
    (mesh, zones): (&Mesh<D>, &Zones),
    time: f64,
    range: [f64; 2],
) -> Result<(), DataError> {
    let thetas = sweep(range);
    for zone in problem.material.zones() {
        let Some(cell) = (0..mesh.cell_count()).find(|&cell| zones.of(cell) == zone) else {
            continue;
        };
        let point = mesh.point(cell, &[1.0 / (D + 1) as f64; 4]);
        let is_swept =
            |own: &Checked| reads_only_temperature(&own.formula) && !own.formula.varies_in_space();
        for own in checked_formulas::<D>(problem, zone).into_iter().filter(is_swept) {
            let outputs = own.compiled().at_rest(&vec![point; thetas.len()], time, &thetas);
            let falls = |pair: &[f64]| {
                own.requirement == Requirement::Rising
                    && pair[1] < pair[0] - NEGLIGIBLE * pair[0].abs()
            };
            let jump = || {
                Some((
                    outputs[0].windows(2).position(falls)?,
                    "it must not fall as theta rises, and does".into(),
                ))
            };
            if let Some((k, what)) = own.first_flaw(&outputs).or_else(jump) {
                return Err(own.error(&what, (&point, time), &[("theta", thetas[k])]));
            }
        }
    }
    Ok(())
}
