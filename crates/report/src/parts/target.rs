//! The value from which a physical quantity's errors are measured.

use std::collections::HashMap;

use natconv_studies::analysis::{Agreement, Measured, compared, surest};
use natconv_studies::{Quantity, Series};

use crate::curves::grouped;
use crate::format::{short, with_uncertainty};
use crate::sheet::Sheet;
use crate::words::point;

#[derive(Clone)]
pub(super) struct Target {
    pub value: f64,
    /// How far it may be from the true value, if that is known.
    pub uncertainty: Option<f64>,
    /// What it is, such as `the surest value`.
    pub name: &'static str,
    /// The number as text.
    pub text: String,
}

/// One quantity's target at each point of the sweep.
pub(super) struct Targets(HashMap<String, Target>);

impl Targets {
    /// A published value serves if it is as sure as ours and does not disagree. The reference comes
    /// next, and then our surest value.
    pub fn new<'a>(sheet: &Sheet<'a>, quantity: &Quantity) -> Self {
        let Sheet { study, results, .. } = *sheet;
        let mut benchmarks = compared(study, results);
        benchmarks.retain(|own| {
            own.benchmark.quantity == quantity.name && own.agreement() != Agreement::Disagrees
        });
        let target = |place: &str, members: &[&'a Series]| {
            let finest = |series: &'a Series| {
                let place = series.runs.len() - 1;
                let own = series.runs[place].quantity(&quantity.name)?;
                Some(Measured::new(study, results, (series, place), &own))
            };
            let ours = surest(members.iter().copied().filter_map(finest))?;
            let here = benchmarks.iter().filter(|own| key(own.ours.series) == place);
            let published = here.min_by(|a, b| a.rounding().total_cmp(&b.rounding()));
            let published =
                published.filter(|own| ours.bound().is_none_or(|bound| own.rounding() <= bound));
            let reference = ours.run.task.reference();
            let reference = reference.and_then(|run| results.value(run, &quantity.name).ok());
            let (value, uncertainty, name) = match (published, reference) {
                (Some(own), _) => {
                    (own.benchmark.value, Some(own.rounding()), "the published or exact value")
                }
                (None, Some(own)) => (own.value, Some(own.round_off), "the reference's value"),
                (None, None) => (ours.value.ok()?, ours.bound(), "the surest value"),
            };
            let bar = uncertainty.filter(|_| published.is_none() && reference.is_none());
            let text = bar.map_or(short(value, study.digits), |bar| with_uncertainty(value, bar));
            Some(Target { value, uncertainty, name, text })
        };
        let points = grouped(sheet.answering_series(), |series| key(series)).into_iter();
        Self(points.filter_map(|(key, all)| target(&key, &all).map(|own| (key, own))).collect())
    }

    pub fn of(&self, series: &Series) -> Option<&Target> {
        self.0.get(&key(series))
    }
}

fn key(series: &Series) -> String {
    point(series).join(", ")
}
