//! One quantity of one series, level by level.

use super::{Extrapolation, Level, NoOrder, extrapolate, observed_order};
use crate::{Results, Run, Series};

/// Stopping the iterations moves a physical quantity by less than this share.
const ITERATION_NOISE: f64 = 1e-7;

/// Whether a quantity is an error, whose limit is zero, and not a physical value.
pub fn is_error(quantity: &str) -> bool {
    !quantity.contains(':') && ["_l2", "_h1", "_l2l2"].iter().any(|norm| quantity.ends_with(norm))
}

/// A quantity on one level.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measured<'a> {
    /// The run.
    pub run: &'a Run,
    /// The value, or why there is none.
    pub value: Result<f64, &'a str>,
    /// An error's order against the previous level.
    pub rate: Result<f64, NoOrder>,
    /// For a physical quantity, what this level and the two before it give.
    pub extrapolation: Option<Result<Extrapolation, NoOrder>>,
}

/// A quantity on each level of a series.
pub fn measured<'a>(results: &'a Results, series: &'a Series, quantity: &str) -> Vec<Measured<'a>> {
    let (values, is_error): (Vec<_>, _) =
        (series.runs.iter().map(|run| results.value(run, quantity)).collect(), is_error(quantity));
    let level = |k: usize| {
        let noise = |value: &crate::Value| {
            value.round_off.max(if is_error { 0.0 } else { ITERATION_NOISE * value.value.abs() })
        };
        Level {
            h: series.runs[k].task.h(),
            value: values[k].ok().map(|v| v.value),
            noise: values[k].map_or(0.0, noise),
        }
    };
    let at = |k: usize| Measured {
        run: &series.runs[k],
        value: values[k].map(|value| value.value),
        rate: match k {
            _ if !is_error => Err(NoOrder::NotAnError),
            0 => Err(NoOrder::Coarsest),
            _ => observed_order(level(k - 1), level(k)),
        },
        extrapolation: (k >= 2 && !is_error)
            .then(|| extrapolate([level(k - 2), level(k - 1), level(k)])),
    };
    (0..values.len()).map(at).collect()
}
