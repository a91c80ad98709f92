//! One run of a study, and all that decides its values.

use natconv_flow::model::PerField;
use std::sync::Arc;

use natconv_flow::discrete::jump_planes;
use natconv_flow::measure::{Bifurcation, Line, Quantity, quantities};
use natconv_flow::model::{Asked, Elements, Equations, Family, Member, Problem, Scheme};
use natconv_flow::solve::{Accuracy, Estimate, Request};
use natconv_mesh::Domain;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::export::Export;
use crate::goal::{Demand, Goal};
use crate::scheme_parameter::SchemeParameter;

/// A cycle seeks a critical value from within this fraction of the last cycle's.
const CRITICAL_MARGIN: f64 = 0.02;

/// A key for all that a value's `Debug` text shows.
pub fn key_of(value: impl std::fmt::Debug) -> u128 {
    xxh3_128(format!("{value:?}").as_bytes())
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
        self.task.quantities(&self.lines)
    }

    /// The quantity of this name, if it measures one, or may find it on its branches.
    pub fn quantity(&self, name: &str) -> Option<Quantity> {
        let own = self.quantities().into_iter().find(|quantity| quantity.name == name);
        let has_branches = self.task.branch_parameter().is_some();
        own.or(Bifurcation::quantity(name, self.task.scheme.elements).filter(|_| has_branches))
    }

    /// The same run by another scheme, with no picture and no files.
    pub(crate) fn with_scheme(&self, scheme: Scheme) -> Self {
        Self { task: self.task.by_scheme(scheme), is_pictured: false, export: None, ..self.clone() }
    }
}

/// How a run is planned at other values of its parameters.
#[derive(Clone)]
pub(crate) struct Variation {
    /// A hash of all that the study says of it.
    pub key: u128,
    /// The scheme that the study's own values give. A probe's differs.
    pub scheme: Scheme,
    pub plan: Arc<Replanning>,
    /// The mesh at the study's own values: that of the run, or the one that its refinement starts from.
    pub base: Domain,
}

/// Plans a run with one parameter at another value.
pub(crate) type Replanning = dyn Fn(&str, f64) -> Result<Task, String> + Send + Sync;

impl std::fmt::Debug for Variation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Variation").field(&self.key).finish()
    }
}

/// The size of a cycle of refinement, which stands for its mesh in a report.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    pub(crate) elements: String,
    pub(crate) degree: usize,
    pub(crate) h: f64,
    pub(crate) unknowns: u64,
    pub(crate) steps: Option<usize>,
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
    /// What refinement must reach. The scheme and the domain are then those of its first cycle.
    pub(crate) goal: Option<Arc<Goal>>,
    /// The meshes to which a cycle's march moves on.
    later_domains: Vec<(f64, Domain)>,
    /// Whether it is a cycle, and so has elements and a mesh that no study gives.
    is_cycle: bool,
    pub(crate) outline: Option<Outline>,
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
            goal: None,
            later_domains: vec![],
            is_cycle: false,
            outline: None,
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
        if self.goal.is_some() {
            return self.clone();
        }
        let Self { problem, scheme, domain, asked, accuracy, origin, .. } = self.clone();
        Self::new(problem, scheme, domain, asked, accuracy, None).starting_from(origin)
    }

    /// The same task by another scheme.
    pub(crate) fn by_scheme(&self, scheme: Scheme) -> Self {
        let Self { problem, domain, asked, accuracy, reference, origin, .. } = self.clone();
        let task = Self::new(problem, scheme, domain, asked, accuracy, reference);
        match self.is_cycle {
            true => self.cycle(task, self.later_domains.clone()),
            false => task.starting_from(origin).varied_like(self),
        }
    }

    fn varied_like(mut self, other: &Self) -> Self {
        other.variation.iter().for_each(|variation| self.vary_by(variation.clone()));
        self
    }

    /// The same problem with a goal, and with the scheme and the mesh of its first cycle.
    pub(crate) fn with_goal(self, scheme: Scheme, domain: Domain, goal: Goal) -> Self {
        let task = Self::new(self.problem, scheme, domain, self.asked, self.accuracy, None);
        let task = task.starting_from(self.origin);
        Self { key: key_of((task.key, &goal)), goal: Some(Arc::new(goal)), ..task }
    }

    /// Makes a `task` one of its cycles, which starts from the same state and has the same family.
    pub(crate) fn cycle(&self, task: Self, later_domains: Vec<(f64, Domain)>) -> Self {
        let task = task.starting_from(self.origin.clone()).varied_like(self);
        Self { key: key_of((task.key, &later_domains)), later_domains, is_cycle: true, ..task }
    }

    /// The same cycle from the solution of the one `before`, with the `critical` value that this has
    /// found, or with the `window` over which it has taken its means.
    pub(crate) fn following(
        mut self,
        before: &Self,
        critical: Option<f64>,
        window: Option<f64>,
    ) -> Self {
        let search = self.asked.stability.as_mut().and_then(|own| own.critical.as_mut());
        // The equations are singular at the value itself, and may have no solution beyond it.
        for ((_, start), value) in search.into_iter().zip(critical) {
            let margin = CRITICAL_MARGIN * value.abs();
            *start = start.clamp(value - margin, value + margin);
        }
        self.asked.averaging.iter_mut().for_each(|own| own.window = window);
        Self { key: key_of((self.key, before.key)), ..self }
    }

    /// The same march, whose errors are judged against the `ranges` that the cycle `before` found.
    pub(crate) fn knowing(mut self, before: &Self, ranges: Option<PerField>) -> Self {
        self.asked.ranges = ranges;
        Self { key: key_of((self.key, before.key)), ..self }
    }

    /// Whether it is refined until it has an accuracy.
    pub fn is_adaptive(&self) -> bool {
        self.goal.is_some()
    }

    /// The first quantity that its accuracy names, or else the event at which it ends.
    pub fn first_named(&self) -> Option<&str> {
        match self.goal.as_ref().map(|own| &own.demand) {
            Some(Demand::OfNamed(all)) => Some(&all.first()?.0),
            _ => Some(self.asked.events().find(|own| Some(own.1) == self.asked.until)?.0),
        }
    }

    /// Its mesh after so many changes.
    pub fn domain_after(&self, changes: usize) -> &Domain {
        changes.checked_sub(1).map_or(&self.domain, |place| &self.later_domains[place].1)
    }

    /// The lines that a task with an accuracy samples, each with its key.
    pub fn lines(&self) -> &[(u128, Line)] {
        self.goal.as_ref().map_or(&[], |goal| &goal.lines)
    }

    /// All that it measures, along some `lines` too.
    pub(crate) fn quantities(&self, lines: &[(u128, Line)]) -> Vec<Quantity> {
        let has_reference = self.reference.is_some();
        let sampled = lines
            .iter()
            .flat_map(|(_, line)| line.quantities(&self.problem, &self.scheme, has_reference));
        quantities(&self.request(), has_reference).into_iter().chain(sampled).collect()
    }

    /// The unit of one of its quantities, which is empty if it has none or if that is not known.
    pub fn unit(&self, quantity: &str) -> &str {
        self.asked.legend(quantity).map_or("", |own| &own.unit)
    }

    /// The name and the wall of each of its profiles.
    pub fn wall_profiles(&self) -> impl Iterator<Item = (&str, &str)> {
        self.asked.profiles.iter().map(|(name, _, wall)| (&name[..], &wall[..]))
    }

    /// What it measures on each point of a branch.
    pub fn quantities_without_lines(&self) -> Vec<Quantity> {
        self.quantities(&[])
    }

    /// The parameter that its branches follow, if it has any.
    pub fn branch_parameter(&self) -> Option<&str> {
        Some(&self.asked.branching.as_ref()?.parameter)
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
            later_domains: &self.later_domains,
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
        self.outline.as_ref().map_or_else(|| self.domain.h(), |own| own.h)
    }

    /// The number of scalar unknowns, constrained or not.
    pub fn unknowns(&self) -> u64 {
        let on = |changes: usize| self.scheme.elements.unknowns(self.domain_after(changes)) as u64;
        let planned = || (0..=self.later_domains.len()).map(on).fold(0, u64::max);
        self.outline.as_ref().map_or_else(planned, |own| own.unknowns)
    }

    /// The number of time steps, if it has any. Steps that are chosen are at least so many.
    pub fn steps(&self) -> Option<usize> {
        self.outline.as_ref().map_or(self.scheme.time.map(|time| time.steps), |own| own.steps)
    }

    /// Whether its steps are chosen as it goes.
    pub fn chooses_steps(&self) -> bool {
        self.scheme.time.is_some_and(|time| time.tolerance.is_some() || self.is_adaptive())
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
        self.outline
            .as_ref()
            .map_or_else(|| self.scheme.elements.to_string(), |own| own.elements.clone())
    }

    /// The highest degree of its elements.
    pub fn degree(&self) -> usize {
        self.outline.as_ref().map_or(self.scheme.elements.highest_degree(), |own| own.degree)
    }

    /// Whether a degree is above 2 or may become so, so that it is solved to twelve digits.
    pub fn has_high_degree(&self) -> bool {
        self.degree() > 2 || self.is_adaptive()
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
        let domains = (0..=self.later_domains.len()).map(|changes| self.domain_after(changes));
        let largest = domains.max_by(|a, b| a.census().cells.total_cmp(&b.census().cells));
        Estimate::new(&Request { domain: largest.unwrap_or(&self.domain), ..self.request() })
    }

    /// The bytes of its solution, with the mesh and the index of cells.
    pub fn solution_memory(&self) -> f64 {
        12.0 * self.unknowns() as f64
            + 40.0 * self.domain.dimension() as f64 * self.domain.census().cells
    }
}

impl Task {
    /// The mesh that its own comes from.
    pub(crate) fn base(&self) -> &Domain {
        self.goal.as_ref().map_or(&self.domain, |goal| &goal.base)
    }

    /// Refuses a derivative by a parameter that moves an edge which the mesh does not follow. No
    /// quadrature point would feel so small a move.
    fn check_edges(&self, member: &Self) -> Result<(), String> {
        let edges = |task: &Self| {
            let places = Vec::from_iter(task.problem.material.regions.iter().map(|own| &own.place));
            key_of((places, jump_planes(&task.problem, task.domain.ranges())))
        };
        let has_derivatives = self.asked.critical().is_none() && self.asked.branching.is_none();
        match has_derivatives && edges(self) != edges(member) {
            true => Err("the parameter moves the edge of a `where` or a jump in a formula, which the mesh does not follow; give the region ranges, or draw it under `geometry`".into()),
            false => Ok(()),
        }
    }
}

impl Family for Task {
    fn member(&self, parameter: &str, value: f64) -> Result<Member, String> {
        let variation = self.variation.as_ref().ok_or("the run has no parameter that varies")?;
        let planned = (variation.plan)(parameter, value)?;
        if *planned.base() == variation.base {
            self.check_edges(&planned)?;
        }
        let domain = match self.domain.moved(&variation.base, planned.base()) {
            // Where nothing is solved, no state has to fit the mesh.
            _ if !self.is_cycle
                && self.asked.stability.as_ref().is_some_and(|own| own.is_about_start) =>
            {
                planned.domain
            }
            moved => moved?,
        };
        let mut problem = Arc::unwrap_or_clone(planned.problem);
        let mut scheme = planned.scheme;
        if self.is_cycle {
            (scheme, problem.material.quadrature) = (self.scheme, self.problem.material.quadrature);
        }
        // A probe has turned some of the scheme's parameters.
        let turned = SchemeParameter::ALL
            .into_iter()
            .filter(|own| !self.is_cycle && own.size(&variation.scheme) > 0.0);
        for own in turned {
            scheme = own.turned(scheme, own.size(&self.scheme) / own.size(&variation.scheme));
        }
        Ok(Member { problem, scheme, domain, asked: planned.asked })
    }
}
