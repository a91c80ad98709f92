//! Validation: whether a study's most accurate values agree with published or exact ones.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::series::Measured;
use crate::table::last_place;
use crate::{Benchmark, Results, Series, Study};

/// A number with fewer digits than this, such as 0.5, is taken to be exact and not rounded.
const LEAST_DIGITS: i32 = 3;
/// An uncertainty above this fraction of the published value covers too much to confirm it.
const VAGUE: f64 = 0.1;

/// How a value stands to a published one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Agreement {
    /// Within its uncertainty, and the published value's rounding and own error.
    Agrees,
    /// The difference exceeds all of those together.
    Disagrees,
    /// There is no value, or no uncertainty that is small enough to judge by.
    Undecided,
}

/// A published value beside the surest that the study has.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Compared<'a> {
    /// The published value.
    pub benchmark: &'a Benchmark,
    /// The study's own value.
    pub ours: Measured<'a>,
}

impl Compared<'_> {
    /// Half a unit in the published value's last digit, or zero if it is exact.
    pub fn rounding(&self) -> f64 {
        rounding(self.benchmark)
    }

    /// (ours − published) / |published|, where that is a number.
    pub fn difference(&self) -> Option<f64> {
        let published = self.benchmark.value;
        Some((self.ours.value.ok()? - published) / published.abs()).filter(|own| own.is_finite())
    }

    /// The judgement.
    pub fn agreement(&self) -> Agreement {
        let Ok(value) = self.ours.value else { return Agreement::Undecided };
        let published = self.benchmark.value;
        let excess = (value - published).abs() - rounding(self.benchmark) - self.benchmark.within;
        match self.ours.bound() {
            Some(bound) if excess > bound => Agreement::Disagrees,
            Some(bound) if published == 0.0 || bound <= VAGUE * published.abs() => {
                Agreement::Agrees
            }
            None if excess <= 0.0 => Agreement::Agrees,
            Some(_) if excess <= 0.0 && self.benchmark.within > 0.0 => Agreement::Agrees,
            _ => Agreement::Undecided,
        }
    }
}

/// Half a unit in the last digit that is written. A formula has none.
fn rounding(Benchmark { value, text, .. }: &Benchmark) -> f64 {
    let place = last_place(text).filter(|_| text.parse::<f64>().is_ok());
    let has_digits =
        |&place: &i32| value.abs() >= 10_f64.powi(place.saturating_add(LEAST_DIGITS - 1));
    place.filter(has_digits).map_or(0.0, |place| 0.5 * 10_f64.powi(place))
}

/// Whether another value of a swept degree gives the series' answer. That is the highest degree
/// whose finest run has a result, or else the highest.
pub fn is_superseded(study: &Study, results: &Results, series: &Series) -> bool {
    let has_result = |series: &Series| results.of(series.finest()).is_ok();
    if has_result(series) {
        let higher = std::iter::successors(Some(series), |own| Some(&study.series[own.higher?]));
        higher.skip(1).any(has_result)
    } else {
        series.higher.is_some() || study.degrees_down_from(series).any(has_result)
    }
}

/// Each published value at each point of the sweep, beside the scheme that has the least
/// uncertainty there.
pub fn compared<'a>(study: &'a Study, results: &'a Results) -> Vec<Compared<'a>> {
    let mut all: Vec<Compared> = Vec::new();
    let mut places = HashMap::new();
    for series in study.series.iter().filter(|series| !is_superseded(study, results, series)) {
        let finest = series.runs.len() - 1;
        let approaching = [study.orders_in, study.degree_in()];
        let swept =
            series.sweep.iter().enumerate().filter(|(k, _)| !approaching.contains(&Some(*k)));
        let point: Vec<&str> = swept.map(|(_, (_, text, _))| &text[..]).collect();
        for benchmark in &series.benchmarks {
            let Some(quantity) = series.runs[finest].quantity(&benchmark.quantity) else {
                continue;
            };
            let ours = Measured::new(study, results, (series, finest), &quantity);
            let Benchmark { quantity, value, source, .. } = benchmark;
            let key = (point.clone(), quantity, value.to_bits(), source);
            let place = *places.entry(key).or_insert(all.len());
            match all.get_mut(place) {
                Some(rival) if error_estimate(&ours) < error_estimate(&rival.ours) => {
                    rival.ours = ours
                }
                Some(_) => {}
                None => all.push(Compared { benchmark, ours }),
            }
        }
    }
    all
}

/// The surest of some values: by its uncertainty, or without any, from the finest run.
pub fn surest<'a>(entries: impl IntoIterator<Item = Measured<'a>>) -> Option<Measured<'a>> {
    entries.into_iter().min_by_key(error_estimate)
}

/// Positive numbers are in the order of their bits.
fn error_estimate(entry: &Measured) -> (bool, u64, u64, Reverse<u64>) {
    let bound = entry.bound().unwrap_or(f64::INFINITY);
    let Measured { value, run, .. } = entry;
    (value.is_err(), bound.to_bits(), run.size.to_bits(), Reverse(run.task.unknowns()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_written_number_of_three_digits_or_more_is_taken_as_rounded() {
        for (text, value, expected) in [
            ("1.70", 1.7, 5e-3),
            ("0.007100", 0.0071, 5e-7),
            ("-1.25e3", -1250.0, 5.0),
            ("0.5", 0.5, 0.0),
            ("0", 0.0, 0.0),
            ("100/3", 100.0 / 3.0, 0.0),
        ] {
            let benchmark = Benchmark {
                quantity: "q".into(),
                value,
                text: text.into(),
                source: "s".into(),
                within: 0.0,
            };
            assert!((rounding(&benchmark) - expected).abs() <= 1e-12 * expected, "{text}");
        }
    }
}
