//! What all cycles of a task share: its goal, and the way from a resolution to a cycle's own task.

use std::sync::Arc;

use natconv_fem::Element;
use natconv_flow::model::{Elements, Problem, Scheme};
use natconv_flow::solve::{Accuracy, Method};
use natconv_mesh::{BoxDomain, Domain, Marks};

use super::first_mesh::fixed_lines;
use super::resolution::Resolution;

use crate::goal::Goal;
use crate::run::Task;

/// The tolerance of the first cycle's steps: without a front, and with one.
const FIRST_STEP_TOLERANCES: [f64; 2] = [1e-2, 2.5e-2];

/// The iterations leave this fraction of the error that is expected, within the two bounds.
pub(super) const ITERATION_FRACTION: f64 = 1e-3;
const ITERATION_TOLERANCES: [f64; 2] = [1e-12, 1e-5];

/// The rule for the laws has this degree beyond twice that of the elements: without a moving front,
/// and with one. More points would only stop the flow in more of each cell that the front cuts.
const EXCESS_OF_RULE: [usize; 2] = [3, 1];

/// The finite time of a mean may take this fraction of the accuracy.
const FRACTION_OF_MEAN: f64 = 0.7;

/// Bricks of this degree show which solver a box would have at a high one.
const TRIAL_DEGREE: usize = 12;

/// At first a cell may have this many times the mean volume.
const LARGEST_CELL: f64 = 4.0;

/// The maker of a task's resolutions.
pub(super) struct Strategy<'a> {
    pub task: &'a Task,
    pub goal: &'a Goal,
    pub fixed_lines: Vec<Vec<f64>>,
}

impl<'a> Strategy<'a> {
    pub fn new(task: &'a Task, goal: &'a Goal) -> Self {
        Self { task, goal, fixed_lines: fixed_lines(&task.problem, &goal.base) }
    }

    /// The task of a cycle.
    pub fn task(&self, resolution: &Resolution) -> Task {
        let Resolution { elements, meshes, step_tolerance, iteration_tolerance, .. } = resolution;
        let mut meshes =
            Vec::from_iter(meshes.iter().map(|(from, own)| (*from, elements.domain(own))));
        let (_, domain) = meshes.remove(0);
        let [penalty, pressure_diffusion, grad_div] = self.goal.laws_at(domain.h());
        let time = self.task.scheme.time.map(|time| time.within(*step_tolerance));
        let scheme = Scheme {
            elements: *elements,
            penalty,
            pressure_diffusion,
            grad_div,
            time,
            ..self.task.scheme
        };
        let mut problem = self.task.problem.clone();
        // The rule then follows the degree, so that its error falls from cycle to cycle too.
        if !problem.material.is_plain() {
            let degree = 2 * elements.highest_degree()
                + EXCESS_OF_RULE[usize::from(self.has_moving_front())];
            let rule = &mut Arc::<Problem>::make_mut(&mut problem).material.quadrature;
            *rule = Some(degree.max(rule.unwrap_or(0)));
        }
        let mut asked = self.task.asked.clone();
        if let Some(averaging) = &mut asked.averaging {
            averaging.tolerance = step_tolerance / 10.0;
            averaging.accuracy = step_tolerance.max(FRACTION_OF_MEAN * self.goal.demand.tightest());
        }
        let [least, most] = ITERATION_TOLERANCES;
        // An error of the state moves an eigenvalue, or an error from `exact`, by more than itself.
        let is_sensitive =
            asked.stability.is_some() || asked.varied().next().is_some() || problem.exact.is_some();
        let fraction = if is_sensitive { ITERATION_FRACTION } else { 1.0 };
        let accuracy = Accuracy::Cycle((fraction * iteration_tolerance).clamp(least, most));
        self.task.cycle(Task::new(problem, scheme, domain, asked, accuracy, None), meshes)
    }

    /// Taylor–Hood elements of a degree, or those that the study fixes.
    pub fn elements(&self, degree: usize, domain: &Domain, has_bricks: bool) -> Elements {
        let with = |pressure: usize| {
            let element = if has_bricks { Element::tensor_product } else { Element::lagrange };
            let [velocity, pressure] =
                [degree, pressure].map(|own| element(own).unwrap_or(Element::P1));
            Elements {
                velocity,
                pressure,
                temperature: Some(velocity),
                ..self.task.scheme.elements
            }
        };
        let usual = Some(with(degree - 1)).filter(|own| own.is_stable_on(domain));
        self.goal.elements.or(usual).unwrap_or_else(|| with(degree.max(3) - 2))
    }

    /// A resolution of which nothing is known yet.
    pub fn resolution(&self, degree: usize, domain: Domain, has_bricks: bool) -> Resolution {
        let time = self.task.scheme.time;
        let stated = time.and_then(|own| own.tolerance).unwrap_or(1.0);
        Resolution {
            elements: self.elements(degree, &domain, has_bricks),
            largest_cell: LARGEST_CELL / domain.census().cells,
            meshes: vec![(0.0, domain)],
            step_tolerance: stated.min(FIRST_STEP_TOLERANCES[usize::from(self.has_moving_front())]),
            iteration_tolerance: ITERATION_FRACTION,
            expected: f64::INFINITY,
            duration: time.map_or(0.0, |own| own.end),
        }
    }

    pub fn has_moving_front(&self) -> bool {
        self.task.scheme.time.is_some() && self.task.problem.material.has_front()
    }

    /// Whether the conditions change along a side of a box, which makes the flow singular there.
    pub fn has_parts(&self, domain: &BoxDomain) -> bool {
        domain.has_parts_among(|name| self.task.problem.boundaries.contains_key(name))
    }

    pub fn is_diagonalised(&self, domain: &BoxDomain) -> bool {
        let trial = self.resolution(TRIAL_DEGREE, domain.clone().into(), true);
        self.task(&trial).estimate().method == Method::Diagonalisation
    }

    /// Whether the mesh stays a box, so that it can follow a parameter that moves its walls.
    pub fn keeps_box(&self) -> bool {
        self.task.asked.varied().next().is_some() && matches!(self.goal.base, Domain::Box(_))
    }

    /// A mesh that is as fine as this level of its base, and can be refined locally.
    pub fn bisected(&self, domain: &Domain) -> Result<Domain, String> {
        let base = domain.unstructured()?;
        let Domain::Refined(_, times @ 1..) = domain else { return Ok(base) };
        let bisections = vec![*times as u8 * base.dimension() as u8; base.census().cells as usize];
        base.refined(&Marks { bisections, layers: vec![] }, &self.task.problem.periodic)
    }
}
