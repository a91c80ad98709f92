//! One run of a study, and all that decides its values.

use std::path::PathBuf;
use std::sync::Arc;

use natconv_flow::measure::{Line, Quantity, quantities};
use natconv_flow::model::{Asked, Elements, Equations, Family, Member, Problem, Scheme};
use natconv_flow::solve::{Accuracy, Estimate, Request};
use natconv_mesh::Domain;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::scheme_parameter::SchemeParameter;

/// A key for all that a value's `Debug` text shows.
pub fn key_of(value: impl std::fmt::Debug) -> u128 {
    xxh3_128(format!("{value:?}").as_bytes())
}

/// Where a run's fields go.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Export {
    /// The files' path without an ending. Its last part must need no escaping in XML.
    pub stem: PathBuf,
    /// The number of time steps between files. The first and the last state are always written.
    pub every: usize,
}

impl Export {
    /// The path of the file with this ending.
    pub fn path(&self, ending: &str) -> PathBuf {
        let mut name = self.stem.as_os_str().to_owned();
        name.push(ending);
        name.into()
    }
}

/// One level of a series.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The level n.
    pub level: usize,
    /// What tends to zero along its sequence: h, or the parameter of `orders_in`.
    pub size: f64,
    /// The step before it was shortened to divide the end.
    pub(crate) asked_step: Option<f64>,
    /// What it computes.
    pub task: Task,
    /// The lines that it samples, each with its key.
    pub lines: Arc<[(u128, Line)]>,
    /// Whether its fields are kept for pictures.
    pub is_pictured: bool,
    /// Where to write its fields, if anywhere.
    pub export: Option<Export>,
}

impl Run {
    /// All that it measures.
    pub fn quantities(&self) -> Vec<Quantity> {
        let Task { problem, scheme, reference, .. } = &self.task;
        let sampled = self
            .lines
            .iter()
            .flat_map(|(_, line)| line.quantities(problem, scheme, reference.is_some()));
        quantities(&self.task.request(), reference.is_some()).into_iter().chain(sampled).collect()
    }

    /// The quantity of this name, if it measures one.
    pub fn quantity(&self, name: &str) -> Option<Quantity> {
        self.quantities().into_iter().find(|quantity| quantity.name == name)
    }

    /// The same run by another scheme, with no picture and no files.
    pub(crate) fn with_scheme(&self, scheme: Scheme) -> Self {
        let Task { problem, domain, asked, accuracy, reference, origin, variation, .. } =
            self.task.clone();
        let mut task =
            Task::new(problem, scheme, domain, asked, accuracy, reference).starting_from(origin);
        if let Some(variation) = variation {
            task.vary_by(variation);
        }
        Self { task, is_pictured: false, export: None, ..self.clone() }
    }
}

/// How a run follows the parameter whose critical value it seeks.
#[derive(Clone)]
pub(crate) struct Variation {
    /// A hash of all that the study says of it.
    pub key: u128,
    /// The scheme that `plan` gives at the start. A probe's differs.
    pub scheme: Scheme,
    pub plan: Arc<dyn Fn(f64) -> Result<Task, String> + Send + Sync>,
}

impl std::fmt::Debug for Variation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Variation").field(&self.key).finish()
    }
}

/// All that decides a run's values.
#[derive(Clone, Debug)]
pub struct Task {
    pub(crate) problem: Arc<Problem>,
    pub(crate) scheme: Scheme,
    pub(crate) domain: Domain,
    pub(crate) asked: Asked,
    accuracy: Accuracy,
    pub(crate) reference: Option<Arc<Run>>,
    origin: Option<Arc<Task>>,
    variation: Option<Variation>,
    /// A hash of the rest. Runs with one key are computed once.
    pub key: u128,
}

impl Task {
    pub(crate) fn new(
        problem: Arc<Problem>,
        scheme: Scheme,
        domain: Domain,
        asked: Asked,
        accuracy: Accuracy,
        reference: Option<Arc<Run>>,
    ) -> Self {
        let reference_key = reference.as_ref().map(|reference| reference.task.key);
        let key = key_of((&problem, scheme, &domain, &asked, accuracy, reference_key));
        Self {
            problem,
            scheme,
            domain,
            asked,
            accuracy,
            reference,
            origin: None,
            variation: None,
            key,
        }
    }

    /// The same task with its inherited fields from the solution of another.
    pub(crate) fn starting_from(self, origin: Option<Arc<Self>>) -> Self {
        let key = origin.as_ref().map_or(self.key, |origin| key_of((self.key, origin.key)));
        Self { origin, key, ..self }
    }

    /// The task that has the same solution, and measures it against no reference.
    pub(crate) fn without_reference(&self) -> Self {
        let Self { problem, scheme, domain, asked, accuracy, origin, .. } = self.clone();
        Self::new(problem, scheme, domain, asked, accuracy, None).starting_from(origin)
    }

    /// The task whose solution it starts from.
    pub fn origin(&self) -> Option<&Self> {
        self.origin.as_deref()
    }

    /// Whether its mesh stands for a body of revolution.
    pub fn is_axisymmetric(&self) -> bool {
        self.problem.axisymmetry.is_some()
    }

    /// The names of its scalars.
    pub fn scalars(&self) -> impl Iterator<Item = &str> {
        self.problem.material.scalars.iter().map(|scalar| &scalar.name[..])
    }

    pub(crate) fn vary_by(&mut self, variation: Variation) {
        self.key = key_of((self.key, variation.key));
        self.variation = Some(variation);
    }

    /// The solver's request, with no reference, no limit on memory and no observer.
    pub fn request(&self) -> Request<'_> {
        Request {
            accuracy: self.accuracy,
            asked: &self.asked,
            family: Some(self),
            ..Request::new(&self.problem, &self.scheme, &self.domain)
        }
    }

    /// The solution that it is measured against.
    pub fn reference(&self) -> Option<&Run> {
        self.reference.as_deref()
    }

    /// Whether it solves just what its reference does.
    pub(crate) fn is_its_reference(&self) -> bool {
        let discretisation = |task: &Self| key_of((task.scheme, &task.domain));
        self.reference().is_some_and(|other| discretisation(&other.task) == discretisation(self))
    }

    /// The mesh size.
    pub fn h(&self) -> f64 {
        self.domain.h()
    }

    /// The number of scalar unknowns, constrained or not.
    pub fn unknowns(&self) -> u64 {
        self.scheme.elements.unknowns(&self.domain) as u64
    }

    /// The number of time steps, if it has any.
    pub fn steps(&self) -> Option<usize> {
        self.scheme.time.map(|time| time.steps)
    }

    /// Whether it solves the Boussinesq equations, and not the projection.
    pub fn is_nonlinear(&self) -> bool {
        self.scheme.elements.temperature.is_some()
    }

    /// Whether it seeks the inf-sup constant, and solves no flow.
    pub fn is_inf_sup(&self) -> bool {
        self.problem.equations == Equations::InfSup
    }

    /// The elements, as a study spells them.
    pub fn elements(&self) -> String {
        self.scheme.elements.to_string()
    }

    /// The highest degree of its elements.
    pub fn degree(&self) -> usize {
        self.scheme.elements.highest_degree()
    }

    /// Whether a degree is above 2, so that it is solved to twelve digits.
    pub fn has_high_degree(&self) -> bool {
        self.degree() > 2
    }

    /// The degrees of the velocity, the pressure and any temperature.
    pub(crate) fn degrees(&self) -> Vec<usize> {
        let Elements { velocity, pressure, temperature, .. } = self.scheme.elements;
        let all = [velocity, pressure].into_iter().chain(temperature);
        all.map(|element| element.complete_degree()).collect()
    }

    /// Whether each field has a higher degree than in another task.
    pub(crate) fn outranks(&self, other: &Self) -> bool {
        self.degrees().into_iter().zip(other.degrees()).all(|(own, other)| own > other)
    }

    /// The linear solver that it starts with.
    pub fn solver(&self) -> String {
        self.estimate().method.to_string()
    }

    /// The bytes that it is expected to need, with its reference's and those of the run that it
    /// starts from.
    pub fn memory(&self) -> f64 {
        let own = self.estimate().memory;
        self.origin().map_or(own, |origin| origin.memory().max(own + origin.solution_memory()))
            + self.reference.as_ref().map_or(0.0, |reference| reference.task.solution_memory())
    }

    /// Its expected needs.
    pub fn estimate(&self) -> Estimate {
        Estimate::new(&self.request())
    }

    /// The bytes of its solution, with the mesh and the index of cells.
    pub fn solution_memory(&self) -> f64 {
        12.0 * self.unknowns() as f64
            + 40.0 * self.domain.dimension() as f64 * self.domain.census().cells
    }
}

impl Family for Task {
    fn member(&self, value: f64) -> Result<Member, String> {
        let variation = self.variation.as_ref().ok_or("the run has no critical parameter")?;
        let Task { problem, mut scheme, domain, asked, .. } = (variation.plan)(value)?;
        for parameter in SchemeParameter::ALL
            .into_iter()
            .filter(|parameter| parameter.size(&variation.scheme) > 0.0)
        {
            scheme = parameter
                .turned(scheme, parameter.size(&self.scheme) / parameter.size(&variation.scheme));
        }
        Ok(Member { problem: Arc::unwrap_or_clone(problem), scheme, domain, asked })
    }
}
