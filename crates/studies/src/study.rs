//! A study, expanded into its runs.

use std::path::PathBuf;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_flow::{Accuracy, Estimate, Kind, Problem, Quantity, Request, Scheme};
use natconv_mesh::Domain;

use crate::knob::Knob;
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
    /// The place among them of the parameter that orders are taken in, if they are not taken in h.
    pub orders_in: Option<usize>,
    /// The runs that only a reading of the published table asks for, each with its label.
    pub readings: Vec<(String, Run)>,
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

    /// The runs that are in no series, each with its label: those of probes and of readings.
    pub fn side_runs(&self) -> Vec<(String, &Run)> {
        let mut runs = Vec::new();
        for series in &self.series {
            let first = &series.runs[0].task;
            for Probe { knob, runs: turned } in &series.probes {
                for run in turned.iter().filter(|run| run.task.key != first.key) {
                    let is_finer = knob.size(&run.task.scheme) < knob.size(&first.scheme);
                    let change = if is_finer { "half" } else { "twice" };
                    runs.push((format!("{}, at {change} the {knob}", series.label()), run));
                }
            }
        }
        runs.extend(self.readings.iter().map(|(label, run)| (label.clone(), run)));
        runs
    }

    /// What each of its runs measures.
    pub fn quantities(&self) -> Vec<Quantity> {
        self.series[0].runs[0].quantities()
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
    /// With `orders_in`, the place of the series that has the next larger value of that parameter.
    pub(crate) previous: Option<usize>,
    pub(crate) probes: Vec<Probe>,
}

/// A series' coarsest run with a knob that does not shrink turned, which shows that knob's error.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub knob: Knob,
    /// From the largest setting to the least, the series' own among them.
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

    /// Its run on a level, if it has one.
    pub fn at_level(&self, level: usize) -> Option<&Run> {
        self.runs.iter().find(|run| run.level == level)
    }

    /// The curved walls that its levels refine as polygons. An exact flow holds on those too.
    pub(crate) fn polygons(&self) -> Vec<&str> {
        let Task { domain, problem, .. } = &self.runs[self.runs.len() - 1].task;
        let mut walls = domain.curved_walls();
        walls.retain(|wall| {
            domain.coarsened().is_some()
                && (problem.exact.is_none() || problem.walls.contains_key(*wall))
        });
        walls
    }

    pub(crate) fn has_polygon(&self) -> bool {
        !self.polygons().is_empty()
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

    /// The name of its `reference`.
    pub fn reference_label(&self, reference: &Run) -> String {
        let point = self.sweep.iter().map(|(name, text, _)| format!(", {name} = {text}"));
        format!("reference {}{}", reference.task.elements(), point.collect::<String>())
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

/// The rows of a published table that a study takes up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Published {
    /// The publication.
    pub source: String,
    /// The numbers to audit.
    pub cells: Vec<Cell>,
    /// Its CPU seconds, which are shown and not audited.
    pub timings: Vec<Cell>,
}

/// One published number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The table in which it is printed.
    pub table: String,
    /// The columns that name its scheme, and their values.
    pub columns: Vec<(String, String)>,
    /// The study's series with that label.
    pub series: Option<usize>,
    /// The level n.
    pub level: usize,
    /// The quantity.
    pub quantity: String,
    /// The number; `None` where the print is empty.
    pub printed: Option<f64>,
    /// The number as it is printed.
    pub printed_text: String,
    /// What else the authors may have computed.
    pub readings: Vec<Reading>,
    /// What is known of the cause, should it not be reproduced.
    pub cause: Option<String>,
}

/// Another run or quantity that a cell may really hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The run, if the study has the cell's level.
    pub run: Option<Run>,
    /// The quantity.
    pub quantity: String,
    /// The reading in words.
    pub note: String,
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

    pub(crate) fn quantities(&self, task: &Task) -> Vec<Quantity> {
        let has_target = task.reference.is_some() || task.problem.exact.is_some();
        let along = [
            ("min", "Minimum", Kind::Physical),
            ("max", "Maximum", Kind::Physical),
            ("l2", "L² error", Kind::Error),
        ];
        let (measures, preposition) = match self.length() {
            0.0 => (&[("value", "Value", Kind::Physical)][..], "at"),
            _ => (&along[..2 + usize::from(has_target)], "along"),
        };
        let field = ["u", "v", "w", "the pressure", "the temperature"][self.field];
        let place = &self.name[Self::FIELDS[self.field].len() + 1..];
        let quantity = |&(ending, words, kind): &(&str, &str, Kind)| Quantity {
            name: format!("{}_{ending}", self.name),
            description: format!("{words} of {field} {preposition} {place}"),
            kind,
            has_history: false,
            order: task.scheme.elements.pointwise_order(self.field, &task.problem),
        };
        measures.iter().map(quantity).collect()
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
    /// The lines that it samples.
    pub lines: Arc<[Line]>,
    /// Whether its fields are kept for pictures.
    pub is_pictured: bool,
    /// Where to write its fields, if anywhere.
    pub export: Option<Export>,
}

impl Run {
    /// All that it measures.
    pub fn quantities(&self) -> Vec<Quantity> {
        let Task { problem, scheme, domain, reference, .. } = &self.task;
        let mut quantities = problem.quantities(scheme, domain, reference.is_some());
        quantities.extend(self.lines.iter().flat_map(|line| line.quantities(&self.task)));
        quantities
    }

    /// The quantity of this name, if it measures one.
    pub fn quantity(&self, name: &str) -> Option<Quantity> {
        self.quantities().into_iter().find(|quantity| quantity.name == name)
    }

    /// The same run by another scheme, with no picture and no files.
    pub(crate) fn with_scheme(&self, scheme: Scheme) -> Self {
        let Task { problem, domain, accuracy, reference, .. } = self.task.clone();
        let task = Task::new(problem, scheme, domain, accuracy, reference);
        Self { task, is_pictured: false, export: None, ..self.clone() }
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
