//! A study, expanded into its runs.

use std::path::PathBuf;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_flow::{Accuracy, Estimate, Problem, Request, Scheme};
use natconv_mesh::Domain;

use crate::analysis::Published;
use crate::run::key_of;
use crate::{Export, InputError, Size};

/// A study file that has been read and checked.
#[derive(Debug)]
#[non_exhaustive]
pub struct Study {
    /// The file's name without its ending.
    pub name: String,
    /// The file.
    pub path: PathBuf,
    /// Whether the keys under `full` are in force.
    pub size: Size,
    /// The title, or else the name.
    pub title: String,
    /// Free text.
    pub description: Option<String>,
    /// The keys that state the problem, each with its value as written.
    pub statement: Vec<(String, String)>,
    /// The parameters that have a list of values.
    pub swept: Vec<String>,
    /// Each scheme at each point of the sweep.
    pub series: Vec<Series>,
    /// Values to mark on the plots against a swept parameter.
    pub marks: Vec<Mark>,
    /// Published tables to audit.
    pub published: Option<Published>,
    /// What is odd but not wrong.
    pub warnings: Option<InputError>,
    /// The file's text.
    pub(crate) text: String,
    /// The meshes that it names, each with its path.
    pub(crate) mesh_files: Vec<(String, PathBuf)>,
}

impl Study {
    /// Every run with its series, in the order of the result files.
    pub fn runs(&self) -> impl Iterator<Item = (&Series, &Run)> {
        self.series.iter().flat_map(|series| series.runs.iter().map(move |run| (series, run)))
    }

    /// The series whose flow is pictured.
    pub fn showcase(&self) -> &Series {
        &self.series[showcase(&self.series)]
    }

    /// Each distinct reference solution, with the first series that uses it.
    pub fn references(&self) -> Vec<(&Series, &Run)> {
        let mut seen = std::collections::HashSet::new();
        let all =
            self.runs().filter_map(|(series, run)| Some((series, run.task.reference.as_deref()?)));
        all.filter(|(_, reference)| seen.insert(reference.task.key)).collect()
    }
}

/// The first of those with the richest velocity.
pub(crate) fn showcase(series: &[Series]) -> usize {
    (0..series.len())
        .rev()
        .max_by_key(|&k| series[k].runs[0].task.scheme.elements.velocity)
        .unwrap_or(0)
}

/// One scheme at one point of the sweep, on all its levels. The texts are as the study spells them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Series {
    /// Such as `P1-P1-P1`.
    pub elements: String,
    /// The law for γ.
    pub penalty: String,
    /// `convective` or `skew`.
    pub convection: String,
    /// The law for δ, if the scheme names one.
    pub pressure_diffusion: Option<String>,
    /// Each swept parameter's name, text and value.
    pub sweep: Vec<(String, String, f64)>,
    /// The orders that it should show.
    pub expectations: Vec<Expectation>,
    /// Published values of its physical quantities.
    pub benchmarks: Vec<Benchmark>,
    /// From the coarsest level to the finest.
    pub runs: Vec<Run>,
}

impl Series {
    /// The names and values of the columns that tell series apart.
    pub fn columns(&self) -> Vec<(&str, &str)> {
        let diffusion = self.pressure_diffusion.as_deref().unwrap_or("0");
        let fixed = [
            ("elements", &self.elements[..]),
            ("penalty", &self.penalty),
            ("convection", &self.convection),
            ("pressure_diffusion", diffusion),
        ];
        fixed
            .into_iter()
            .chain(self.sweep.iter().map(|(name, text, _)| (&name[..], &text[..])))
            .collect()
    }

    /// Whether δ is other than zero.
    pub fn has_diffusion(&self) -> bool {
        self.runs.iter().any(|run| run.task.scheme.pressure_diffusion > 0.0)
    }

    /// What sets it apart besides its elements and its penalty.
    pub fn qualifiers(&self) -> Vec<String> {
        let form = (self.convection != "convective").then(|| self.convection.clone());
        let diffusion = self.pressure_diffusion.iter().map(|law| format!("δ = {law}"));
        form.into_iter()
            .chain(diffusion)
            .chain(self.sweep.iter().map(|(name, text, _)| format!("{name} = {text}")))
            .collect()
    }

    /// Its name in messages and legends.
    pub fn label(&self) -> String {
        [vec![self.elements.clone(), format!("γ = {}", self.penalty)], self.qualifiers()]
            .concat()
            .join(", ")
    }
}

/// An order of convergence that a series should show.
#[derive(Clone, Debug)]
pub struct Expectation {
    /// Of which quantity.
    pub quantity: String,
    /// The order.
    pub order: f64,
    /// Whether any higher order will do.
    pub is_lower_bound: bool,
}

/// A published value of a physical quantity.
#[derive(Clone, Debug)]
pub struct Benchmark {
    /// Which quantity.
    pub quantity: String,
    /// Its value.
    pub value: f64,
    /// Who published it.
    pub source: String,
}

/// A labelled value of a swept parameter.
#[derive(Clone, Debug)]
pub struct Mark {
    /// The parameter.
    pub parameter: String,
    /// The formula, as written.
    pub label: String,
    /// Its value on the finest level.
    pub value: f64,
}

/// A straight line along which one field is sampled, or with equal ends a point.
#[derive(Clone, Debug)]
pub struct Line {
    /// The field's name and the line's, such as `v_midline`.
    pub name: String,
    pub(crate) field: usize,
    /// Its two ends.
    pub ends: [Vec<f64>; 2],
    pub(crate) exact: Option<Expr>,
    /// A hash of the rest.
    pub(crate) key: u128,
}

impl Line {
    /// What [`Line::field`] counts in.
    pub(crate) const FIELDS: [&str; 5] = ["u", "v", "w", "p", "theta"];

    pub(crate) fn new(name: &str, field: usize, ends: [Vec<f64>; 2], exact: Option<Expr>) -> Self {
        let key = key_of((name, field, &ends, &exact));
        Self { name: format!("{}_{name}", Self::FIELDS[field]), field, ends, exact, key }
    }

    /// The distance between its ends.
    pub fn length(&self) -> f64 {
        self.ends[0].iter().zip(&self.ends[1]).map(|(a, b)| (b - a).powi(2)).sum::<f64>().sqrt()
    }

    pub(crate) fn quantities(&self, has_target: bool) -> impl Iterator<Item = String> {
        let kinds: &[&str] = if self.length() == 0.0 {
            &["value"]
        } else {
            &["min", "max", "l2"][..2 + usize::from(has_target)]
        };
        kinds.iter().map(|kind| format!("{}_{kind}", self.name))
    }
}

/// One level of a series.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The level n.
    pub level: usize,
    /// What it computes.
    pub task: Task,
    /// The lines that it samples.
    pub lines: Arc<[Line]>,
    /// Whether its fields are kept for pictures.
    pub is_pictured: bool,
    /// Where to write its fields, if anywhere.
    pub export: Option<Export>,
}

impl Run {
    /// The names of all that it measures.
    pub fn quantities(&self) -> Vec<String> {
        let Task { problem, scheme, domain, reference, .. } = &self.task;
        let mut names = problem.quantities(scheme, domain, reference.is_some());
        names.extend(
            self.lines
                .iter()
                .flat_map(|line| line.quantities(reference.is_some() || problem.exact.is_some())),
        );
        names
    }
}

/// All that decides a run's values.
#[derive(Clone, Debug)]
pub struct Task {
    pub(crate) problem: Arc<Problem>,
    pub(crate) scheme: Scheme,
    pub(crate) domain: Domain,
    accuracy: Accuracy,
    pub(crate) reference: Option<Arc<Run>>,
    /// A hash of the rest. Runs with one key are computed once.
    pub(crate) key: u128,
}

impl Task {
    pub(crate) fn new(
        problem: Arc<Problem>,
        scheme: Scheme,
        domain: Domain,
        accuracy: Accuracy,
        reference: Option<Arc<Run>>,
    ) -> Self {
        let reference_key = reference.as_ref().map(|reference| reference.task.key);
        let key = key_of((&problem, scheme, &domain, accuracy, reference_key));
        Self { problem, scheme, domain, accuracy, reference, key }
    }

    pub(crate) fn request(&self) -> Request<'_> {
        Request {
            accuracy: self.accuracy,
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

    /// The elements, as a study spells them.
    pub fn elements(&self) -> String {
        self.scheme.elements.to_string()
    }

    /// The linear solver that it starts with.
    pub fn solver(&self) -> String {
        self.estimate().method.to_string()
    }

    /// The bytes that it is expected to need, with its reference's.
    pub fn memory(&self) -> f64 {
        self.estimate().memory
            + self.reference.as_ref().map_or(0.0, |reference| reference.task.solution_memory())
    }

    pub(crate) fn estimate(&self) -> Estimate {
        Estimate::new(&self.request())
    }

    /// The bytes of its solution, with the mesh and the index of cells.
    pub(crate) fn solution_memory(&self) -> f64 {
        12.0 * self.unknowns() as f64
            + 40.0 * self.domain.dimension() as f64 * self.domain.census().cells
    }
}
