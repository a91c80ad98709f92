//! The question that a study asks, which decides what its page opens with.

use natconv_studies::{Finished, Quantity, Results, Series, Study};
use natconv_support::SortOn;

use crate::format::significant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// How fast does an error fall?
    Orders,
    /// Which elements are the cheapest?
    Cost,
    /// Are the published values met?
    Benchmarks,
    /// Does the inf-sup constant hold?
    InfSup,
    /// Which steady states are there?
    Branches,
    /// Does a disturbance grow?
    Growth,
    /// How does a quantity follow a parameter?
    Sweep,
    /// What is a quantity's value?
    Value,
    /// How does a flow go on that does not settle? This only ever follows another answer.
    Unsteadiness,
}

pub(crate) struct Focus {
    pub question: Question,
    /// The study's main quantity.
    pub quantity: Quantity,
}

impl Focus {
    /// What a study states, such as an expected order, counts before what it merely measures.
    pub fn of(study: &Study, results: &Results) -> Self {
        let all = study.quantities();
        let named = |name: &str| all.iter().find(|quantity| quantity.name == name);
        let series = || study.series.iter();
        let expected = series().find_map(|series| named(&series.expectations.first()?.quantity));
        let benchmark = series().find_map(|series| named(&series.benchmarks.first()?.quantity));
        let mut errors = all.iter().filter(|quantity| quantity.is_error());
        let is_seen = |error: &&Quantity| {
            let mut values =
                study.runs().filter_map(|(_, run)| results.value(run, &error.name).ok());
            values.any(|own| own.value > own.round_off)
        };
        let error = errors.clone().find(is_seen).or(errors.next());
        let critical = all.iter().find(|quantity| quantity.name.starts_with("critical:"));
        let asked = study.series[0].runs[0].task.first_named().and_then(named);
        let value =
            asked.or(critical).or(all.iter().find(|quantity| is_own(quantity))).unwrap_or(&all[0]);

        let printed = study.published.as_ref();
        let has_cells = printed.is_some_and(|printed| !printed.cells.is_empty());
        let has_levels = !study.is_adaptive()
            && study.sequences().iter().any(|sequence| sequence.members.len() > 1);
        let has_rivals = has_rivals(study) && study.series[0].runs[0].task.is_nonlinear();
        let has_high_degree = study.runs().any(|(_, run)| run.task.has_high_degree());
        let candidates = [
            (Question::InfSup, study.is_inf_sup().then_some(&all[0])),
            (Question::Branches, study.series[0].runs[0].task.branch_parameter().map(|_| value)),
            (Question::Orders, expected.or(error).filter(|_| has_cells && has_levels)),
            (Question::Cost, error.or(Some(value)).filter(|_| printed.is_some() && !has_cells)),
            (Question::Cost, benchmark.filter(|_| has_rivals && has_high_degree)),
            (Question::Benchmarks, benchmark),
            (Question::Orders, expected),
            (Question::Growth, named("growth_rate").filter(|_| !is_swept(study))),
            (Question::Cost, error.filter(|_| has_rivals && has_levels)),
            (Question::Orders, error.filter(|_| has_levels)),
            (
                Question::Sweep,
                named("growth_rate").or(error).or(Some(value)).filter(|_| is_swept(study)),
            ),
        ];
        let first = candidates.into_iter().find_map(|(question, own)| Some((question, own?)));
        let (question, quantity) = first.unwrap_or((Question::Value, error.unwrap_or(value)));
        Self { question, quantity: quantity.clone() }
    }
}

/// What stands for a study while its runs are under way.
pub struct MainQuantity {
    name: String,
    digits: usize,
}

impl MainQuantity {
    /// The focus of the study's page, as far as it can be told without results.
    pub fn of(study: &Study) -> Self {
        Self { name: Focus::of(study, &Results::default()).quantity.name, digits: study.digits }
    }

    /// The value as text, such as `U = 1.873204`, if the run measures it.
    pub fn text(&self, finished: &Finished) -> Option<String> {
        let measured = finished.measurements.iter().find(|own| own.quantity == self.name)?;
        Some(format!("{} = {}", self.name, significant(measured.value, self.digits)))
    }
}

/// A study's quantities in the order in which they are shown. The kinetic energy is measured only
/// so that no run is without a value, so it follows what the study has asked for.
pub(crate) fn shown_quantities(study: &Study) -> Vec<Quantity> {
    let mut quantities = study.quantities();
    quantities.sort_on(|quantity| quantity.name == "kinetic_energy" && !is_own(quantity));
    quantities
}

/// Whether it is one of the study's `quantities`, which have no other words than their names.
pub(crate) fn is_own(quantity: &Quantity) -> bool {
    quantity.name == quantity.description
}

/// Whether it solves several problems. The values of the parameter of `orders_in` approach one,
/// and so do those of a swept degree.
pub(crate) fn is_swept(study: &Study) -> bool {
    study.swept.len() > study.orders_in.iter().chain(&study.degree_in()).count()
}

/// Pressure diffusion makes another method of the same elements. A swept degree does not.
pub(crate) fn method(series: &Series) -> String {
    let elements = series.degree_formula().unwrap_or(&series.elements);
    format!("{elements}{}", if series.has_diffusion() { " with δ" } else { "" })
}

/// Whether several methods compete on one problem.
pub(crate) fn has_rivals(study: &Study) -> bool {
    let first = method(&study.series[0]);
    study.series[0].point().next().is_none()
        && study.series.iter().any(|series| method(series) != first)
}
