//! A bound on the error of the last of some cycles of adaptive refinement.
//!
//! Each cycle has an estimator of its error, from the indicators. The earlier cycles' distances from the
//! last show how large this quantity's error is against the estimator, and how closely it follows it.

use super::bound::SAFETY;
use super::convergence::{NoOrder, Observation};

/// The estimator is the square of an error in the gradient. An integral's error follows it, and a value
/// at a point or a derivative only this power of it.
const SLOW_POWER: f64 = 0.6;

/// One cycle, and two together, are taken to gain at most these factors, whatever their estimators say.
/// Once the smooth error has collapsed, that of a corner shows.
const MOST_GAINS: [f64; 2] = [200.0, 1e6];

/// Changes that shrink by less than this ratio are taken to go on at it.
const SLOWEST_RATIO: f64 = 0.7;

/// Where that ratio is this many times the estimator's, the estimator is no guide, and their sum counts twice.
const LAG: f64 = 3.0;

/// A value has no limit if so many changes in a row have one sign and do not shrink, while the estimator
/// falls by the second number.
const GROWING_CHANGES: usize = 4;
const CONVINCING_GAIN: f64 = 100.0;

/// Each of those changes must add this fraction to the value's size.
const LEAST_GROWTH: f64 = 0.005;

/// How far the last of three values or more may be from their limit, without its noise. Each `h` is
/// an estimator. The quantity `is_slow` if it is read at a point, or is a derivative.
pub fn cycle_bound(cycles: &[Observation], is_slow: bool) -> Result<f64, NoOrder> {
    let values: Vec<f64> =
        cycles.iter().map(|own| own.value.ok_or(NoOrder::Missing)).collect::<Result<_, _>>()?;
    let (&[a, b, c], [first, second, last]) =
        values.last_chunk().zip(cycles.last_chunk()).ok_or(NoOrder::Coarsest)?;
    if keeps_growing(cycles, &values) {
        return Err(NoOrder::Diverging);
    }
    let power = if is_slow { SLOW_POWER } else { 1.0 };
    let ratio_of = |from: &Observation, to: &Observation| (to.h / from.h).min(1.0);
    let falls = [ratio_of(second, last), ratio_of(first, second) * ratio_of(second, last)];
    let [in_one, in_two] = [0, 1].map(|k| falls[k].max(MOST_GAINS[k].recip()).powf(power));
    let change = (c - b).abs();
    let by_estimator = SAFETY * (in_one * change).max(in_two * (c - a).abs());
    // The value may converge more slowly than the estimator, and then the changes to come add up.
    let is_signal = change > 2.0 * (second.noise + last.noise);
    let ratio = if is_signal { (change / (b - a).abs()).min(SLOWEST_RATIO) } else { 0.0 };
    let safety = if ratio > LAG * in_one { 2.0 } else { 1.0 };
    Ok(by_estimator.max(safety * change * ratio / (1.0 - ratio)))
}

fn keeps_growing(cycles: &[Observation], values: &[f64]) -> bool {
    let Some(start) = values.len().checked_sub(GROWING_CHANGES + 1) else { return false };
    let changes = Vec::from_iter(values[start..].windows(2).map(|pair| pair[1] - pair[0]));
    let (first, last) = (&cycles[start], &cycles[cycles.len() - 1]);
    let (earlier, later) = changes.split_at(GROWING_CHANGES / 2);
    let size = |part: &[f64]| part.iter().sum::<f64>().abs();
    let grows = |(change, value): (&f64, &f64)| {
        change / value > LEAST_GROWTH && change.abs() > 2.0 * first.noise
    };
    changes.iter().zip(&values[start..]).all(grows)
        && size(later) >= SLOWEST_RATIO * size(earlier)
        && size(&later[1..]) >= size(&later[..1]) / 3.0
        && first.h > CONVINCING_GAIN * last.h
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cycles whose estimator falls sixteen times each.
    fn bound(count: i32, value: impl Fn(i32) -> f64) -> Result<f64, NoOrder> {
        let cycle = |k: i32| Observation { h: 16_f64.powi(-k), value: Some(value(k)), noise: 0.0 };
        cycle_bound(&Vec::from_iter((1..=count).map(cycle)), false)
    }

    #[test]
    fn an_error_that_falls_at_any_steady_rate_is_covered() {
        for ratio in [0.02, 0.0625, -0.0625, 0.2, -0.3, 0.6] {
            let error = f64::powi(ratio, 4).abs();
            let bound = bound(4, |k| 1.0 + ratio.powi(k)).unwrap();
            assert!((error * 0.999..100.0 * error).contains(&bound), "{ratio}: {bound}");
        }
    }

    #[test]
    fn two_cycles_that_agree_by_chance_do_not_end_refinement() {
        let values = [0.0, 1.016, 1.0001, 1.0001];
        assert!(bound(3, |k| values[k as usize]).unwrap() > 1e-4);
    }

    #[test]
    fn a_logarithm_has_no_limit() {
        assert_eq!(bound(5, f64::from), Err(NoOrder::Diverging));
        assert_eq!(bound(2, f64::from), Err(NoOrder::Coarsest));
    }
}
