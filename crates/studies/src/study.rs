//! A study, expanded into its runs.

use natconv_flow::measure::Quantity;
use natconv_mesh::Surface;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::InputError;
use crate::fit::Correlation;
use crate::geometry::{Concern, polygons};
use crate::published::{Benchmark, Published};
use crate::run::{Run, Task};
use crate::scheme_parameter::SchemeParameter;
use crate::si::Setting;

/// What stands for the elements of a series where natconv chooses them.
pub(crate) const ADAPTIVE: &str = "adaptive";

/// Which of a study's two sizes to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Size {
    /// The keys as they stand.
    Quick,
    /// The keys under `full` replace the others.
    Full,
}

/// A study file that has been read and checked.
#[derive(Clone, Debug)]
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
    /// The SI unit of each, which is empty if it has none or if that is not known.
    pub swept_units: Vec<String>,
    /// The place among them of the parameter that orders are taken in, if they are not taken in h.
    pub orders_in: Option<usize>,
    /// The significant digits of its values: seven, or twelve if any degree is above 2.
    pub digits: usize,
    /// The runs that only a reading of the published table asks for, each with its label.
    pub readings: Vec<(String, Run)>,
    /// Each scheme at each point of the sweep.
    pub series: Vec<Series>,
    /// Values to mark on the plots against a swept parameter.
    pub marks: Vec<Mark>,
    /// The formulas to fit to the sweep's answers.
    pub fits: Vec<Correlation>,
    /// Published tables to audit.
    pub published: Option<Published>,
    /// What is odd but not wrong.
    pub warnings: Option<InputError>,
    /// The file's text.
    pub(crate) text: String,
    /// The values that replace those of its parameters.
    pub(crate) replacements: Vec<(String, String)>,
    /// The meshes that it names, each with its path.
    pub mesh_files: Vec<(String, PathBuf)>,
    /// The studies that it starts from, each under the name that it gives them.
    pub(crate) origins: Vec<(String, Arc<Study>)>,
}

impl Study {
    /// Every run with its series, in the order of the result files.
    pub fn runs(&self) -> impl Iterator<Item = (&Series, &Run)> {
        self.series.iter().flat_map(|series| series.runs.iter().map(move |run| (series, run)))
    }

    /// The same without the cycles of refinement that a later one has replaced.
    pub fn final_runs(&self) -> impl Iterator<Item = (&Series, &Run)> {
        self.runs()
            .filter(|(series, run)| !run.task.is_adaptive() || run.level == series.runs.len())
    }

    /// A series, and then those that differ from it only in an ever lower swept degree.
    pub(crate) fn degrees_down_from<'a>(
        &'a self,
        series: &'a Series,
    ) -> impl Iterator<Item = &'a Series> {
        std::iter::successors(Some(series), |own| Some(&self.series[own.lower?]))
    }

    /// The runs that are in no series, each with its label: those of probes and of readings.
    pub fn side_runs(&self) -> Vec<(String, &Run)> {
        let mut runs = Vec::new();
        for series in &self.series {
            for Probe { parameter, first: Run { task: first, .. }, runs: turned } in &series.probes
            {
                let has_first = |own: &&Series| own.runs[0].task.key == first.key;
                let series = self.degrees_down_from(series).find(has_first).unwrap_or(series);
                for run in turned.iter().filter(|run| run.task.key != first.key) {
                    let is_finer = parameter.size(&run.task.scheme) < parameter.size(&first.scheme);
                    let change = if is_finer { "half" } else { "twice" };
                    runs.push((format!("{}, at {change} the {parameter}", series.label()), run));
                }
            }
        }
        runs.extend(self.readings.iter().map(|(label, run)| (label.clone(), run)));
        runs
    }

    /// The place among the swept parameters of the one that is the elements' degree, if any is.
    pub fn degree_in(&self) -> Option<usize> {
        self.series[0].degree_in
    }

    /// What each of its runs measures.
    pub fn quantities(&self) -> Vec<Quantity> {
        self.series[0].runs[0].quantities()
    }

    /// Whether it is in SI units.
    pub fn is_si(&self) -> bool {
        self.series[0].setting.is_some()
    }

    /// The unit of a quantity, which is empty if it has none or if that is not known.
    pub fn unit(&self, quantity: &str) -> &str {
        self.series[0].runs[0].task.unit(quantity)
    }

    /// Whether it asks for an accuracy, in place of levels.
    pub fn is_adaptive(&self) -> bool {
        self.series[0].runs[0].task.is_adaptive()
    }

    /// Whether it seeks inf-sup constants, and solves no flow.
    pub fn is_inf_sup(&self) -> bool {
        self.series[0].runs[0].task.is_inf_sup()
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

/// The significant digits that the values of some series are written with.
pub(crate) fn digits(series: &[Series]) -> usize {
    let mut runs = series
        .iter()
        .flat_map(|series| [Some(&series.runs[0]), series.runs[0].task.reference()])
        .flatten();
    if runs.any(|run| run.task.has_high_degree()) { 12 } else { 7 }
}

/// The first series among those with the highest degree of velocity, and then the largest Rayleigh
/// and Reynolds numbers.
pub(crate) fn showcase(series: &[Series]) -> usize {
    let rank = |k: &usize| {
        let Task { problem, scheme, .. } = &series[*k].runs[0].task;
        let k = &problem.coefficients;
        // Single precision makes a tie of values that differ by round-off.
        let [rayleigh, reynolds] = [k.buoyancy / k.viscosity / k.diffusivity, 1.0 / k.viscosity]
            .map(|number| (number.abs().max(0.0) as f32).to_bits());
        (scheme.elements.velocity.complete_degree(), scheme.elements.velocity, rayleigh, reynolds)
    };
    (0..series.len()).rev().max_by_key(rank).unwrap_or(0)
}

/// One scheme at one point of the sweep, on all its levels. The texts are as the study spells them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Series {
    /// The elements, such as `P1-P1-P1`.
    pub elements: String,
    /// The formula for γ.
    pub penalty: String,
    /// `convective`, `skew` or `conservative`.
    pub convection: String,
    /// The formula for δ, if the scheme has one.
    pub pressure_diffusion: Option<String>,
    /// The stabilisation, if the scheme names one.
    pub stabilisation: Option<String>,
    /// The formula for the grad-div term's factor, if the scheme has one.
    pub grad_div: Option<String>,
    /// The names and the texts of the columns that only a study with those keys has.
    pub(crate) later_columns: Vec<[String; 2]>,
    /// Each swept parameter's name, text and value. A swept degree that the scheme does not use has
    /// an empty text, and no number.
    pub sweep: Vec<(String, String, f64)>,
    /// The orders that it should show.
    pub expectations: Vec<Expectation>,
    /// Published values of its physical quantities.
    pub benchmarks: Vec<Benchmark>,
    /// What it holds, if it is in SI units.
    pub setting: Option<Arc<Setting>>,
    /// The runs from the coarsest level to the finest.
    pub runs: Vec<Run>,
    /// With `orders_in`, the place of the series that has the next larger value of that parameter.
    pub(crate) previous: Option<usize>,
    /// The elements with any formulas of their degrees, such as `P(k)-P(k-1)-P(k)`.
    pub(crate) formula: String,
    /// The place of its point in the sweep.
    pub(crate) sweep_place: usize,
    /// Its place among the schemes at that point.
    pub scheme: usize,
    /// The place in `sweep` of the parameter that is the study's degree.
    pub(crate) degree_in: Option<usize>,
    /// The place of the series that has the next lower value of that degree.
    pub(crate) lower: Option<usize>,
    /// The place of the one that has the next higher.
    pub(crate) higher: Option<usize>,
    pub(crate) probes: Vec<Probe>,
}

/// A series' coarsest run with a scheme parameter that does not shrink turned, which shows that
/// scheme parameter's error.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub parameter: SchemeParameter,
    /// That coarsest run, which in a sweep of the degree is of a lower one.
    pub first: Run,
    /// The runs from the largest setting to the least, the first among them.
    pub runs: Vec<Run>,
}

impl Series {
    /// Its last run.
    pub fn finest(&self) -> &Run {
        &self.runs[self.runs.len() - 1]
    }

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
            .chain(self.later_columns.iter().map(|[name, text]| (&name[..], &text[..])))
            .collect()
    }

    /// The swept parameters other than the degree, which does not change the problem.
    pub fn point(&self) -> impl Iterator<Item = &(String, String, f64)> {
        let all = self.sweep.iter().enumerate();
        all.filter(|(place, _)| Some(*place) != self.degree_in).map(|(_, parameter)| parameter)
    }

    /// The formula of its elements, such as `P(k)-P(k-1)-P(k)`, if they follow a swept degree.
    pub fn degree_formula(&self) -> Option<&str> {
        self.lower.or(self.higher).map(|_| &self.formula[..])
    }

    /// Its run on a level, if it has one.
    pub fn at_level(&self, level: usize) -> Option<&Run> {
        self.runs.iter().find(|run| run.level == level)
    }

    /// The curves that its levels, or its degrees on one level, leave polygons.
    pub(crate) fn polygons(&self, concern: Concern) -> Vec<Surface<'_>> {
        match &self.runs[..] {
            [only] if self.lower.is_some() => polygons(&[&only.task; 2], concern),
            runs => polygons(&runs.iter().map(|run| &run.task).collect::<Vec<_>>(), concern),
        }
    }

    /// Whether a polygon leaves all its quantities without an uncertainty.
    pub(crate) fn has_polygon(&self) -> bool {
        !self.polygons(Concern::Flow).is_empty()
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
            .chain(
                self.stabilisation
                    .iter()
                    .filter(|own| *own != "none")
                    .map(|own| own.to_uppercase()),
            )
            .chain(self.grad_div.iter().map(|law| format!("grad-div = {law}")))
            .chain(self.settings())
            .collect()
    }

    /// Its values of the swept parameters, such as `Ra = 1e4`.
    pub fn settings(&self) -> impl Iterator<Item = String> {
        let used = self.sweep.iter().filter(|(_, text, _)| !text.is_empty());
        used.map(|(name, text, _)| format!("{name} = {text}"))
    }

    /// The name of its `reference`.
    pub fn reference_label(&self, reference: &Run) -> String {
        let point = self.point().map(|(name, text, _)| format!(", {name} = {text}"));
        format!("reference {}{}", reference.task.elements(), point.collect::<String>())
    }

    /// Its name in messages and legends.
    pub fn label(&self) -> String {
        let has_penalty = !self.runs[0].task.is_inf_sup() && self.elements != ADAPTIVE;
        let penalty = has_penalty.then(|| format!("γ = {}", self.penalty));
        [vec![self.elements.clone()], Vec::from_iter(penalty), self.qualifiers()]
            .concat()
            .join(", ")
    }
}

/// An order of convergence that a series should show.
#[derive(Clone, Debug)]
pub struct Expectation {
    /// The quantity whose order is expected.
    pub quantity: String,
    /// The order.
    pub order: f64,
    /// Whether any higher order will do.
    pub is_lower_bound: bool,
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
