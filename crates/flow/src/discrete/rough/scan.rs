//! A line scan, which tells how well samples at some spacing show a function near a point.

use natconv_expr::Interval;

/// A scan reaches this many spacings to each side, which gives the size of the feature as a whole.
const REACH: usize = 8;
/// It takes this many samples in each spacing.
const DENSITY: usize = 8;
/// They are this much farther apart than that, so that no wave which fits the spacing fits them
/// too.
const STRETCH: f64 = 1.013;
/// Near its centre it takes samples at distances that halve this many times, down to 3·10⁻⁵
/// spacings.
const HALVINGS: i32 = 12;
/// The derivatives of a kink are taken over the distance that this many halvings leave.
const KINK_HALVINGS: usize = 6;

/// A peak is narrow if it stands out, within a spacing on both sides, by this fraction of the
/// scan's range. That holds for a Gaussian that is 1.4 spacings wide at half its height, and for
/// three samples a period.
const NARROW: f64 = 0.75;
/// A layer is abrupt if it makes this fraction of its change within half a spacing.
const ABRUPT: f64 = 0.5;
/// A jump, and a kink's change of derivative times the spacing, count above these fractions of the
/// range.
const LEAST_JUMP: f64 = 1e-3;
const LEAST_KINK: f64 = 5e-3;
/// A variation below this fraction of the values is not worth a word.
const NEGLIGIBLE: f64 = 1e-7;

/// How a function departs from what its samples show, from the least harmful way to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Roughness {
    /// Its derivative jumps, which makes an error of the second order.
    Kink,
    /// It jumps, or passes through a layer that is thinner than the spacing.
    Abrupt,
    /// It has a peak, a strip or a wave that fits between two samples.
    Narrow,
}

/// Scans a `function`, which takes offsets from the centre in spacings. They stay `within` some
/// limits, at which the domain ends.
pub(super) fn scan(within: Interval, function: &dyn Fn(&[f64]) -> Vec<f64>) -> Option<Roughness> {
    let last = 2 * REACH * DENSITY;
    let even = (0..=last).map(|k| STRETCH * (k as f64 / DENSITY as f64 - REACH as f64));
    let near = (1..=HALVINGS).map(|k| 0.5_f64.powi(k) / DENSITY as f64);
    let offsets: Vec<f64> = even
        .chain(near.flat_map(|offset| [-offset, offset]))
        .map(|offset| offset.max(within.low).min(within.high))
        .collect();
    let raw = function(&offsets);
    let size =
        raw.iter().filter(|value| value.is_finite()).fold(0.0, |most, own| own.abs().max(most));
    // A small peak on a steep background is still a peak.
    let trend = (raw[last] - raw[0]) / (offsets[last] - offsets[0]);
    let trend = if trend.is_finite() { trend } else { 0.0 };
    let values: Vec<f64> = raw.iter().zip(&offsets).map(|(value, x)| value - trend * x).collect();
    let range_of =
        |all: &[f64]| Interval::around(all.iter().copied().filter(|own| own.is_finite()));
    // The ends of a wave are no trend, and taking one out would only widen its range.
    let values =
        if range_of(&values).width() < range_of(&raw).width() { values } else { raw.clone() };
    let range = range_of(&values).width();
    if range <= NEGLIGIBLE * size {
        return None;
    }
    let (even, near) = values.split_at(last + 1);
    let centre = last / 2;
    let stands_out = |value: f64, k: usize| {
        let flanks = [&even[k - DENSITY..k], &even[k + 1..=k + DENSITY]];
        let clearance = |side: f64| {
            let is_clear = |other: &f64| side * (value - other) > NARROW * range;
            flanks.iter().all(|flank| flank.iter().any(is_clear))
        };
        clearance(1.0) || clearance(-1.0)
    };
    // Without the trend, the two sides of a jump would look like the flanks of a peak.
    let range_with_trend = range.max(range_of(&raw).width());
    let is_steep = |pair: &[f64]| (pair[DENSITY / 2] - pair[0]).abs() > ABRUPT * range_with_trend;
    let has_jump = (near[near.len() - 1] - near[near.len() - 2]).abs() > LEAST_JUMP * range;
    let arm = 0.5_f64.powi(KINK_HALVINGS as i32) / DENSITY as f64;
    let curvature = near[2 * KINK_HALVINGS - 2] + near[2 * KINK_HALVINGS - 1] - 2.0 * even[centre];
    let has_kink =
        within.low < -arm && arm < within.high && curvature.abs() > LEAST_KINK * arm * range;
    if (DENSITY..=last - DENSITY).any(|k| stands_out(even[k], k))
        || near.iter().any(|&value| stands_out(value, centre))
    {
        Some(Roughness::Narrow)
    } else if has_jump || even.windows(DENSITY / 2 + 1).any(is_steep) {
        Some(Roughness::Abrupt)
    } else {
        has_kink.then_some(Roughness::Kink)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::Roughness::{Abrupt, Kink, Narrow};
    use super::*;

    #[test]
    fn a_scan_tells_peaks_from_jumps_from_kinks_from_smooth_functions() {
        let of = |function: fn(f64) -> f64| {
            let within = Interval { low: -100.0, high: 100.0 };
            scan(within, &|offsets| offsets.iter().map(|&x| function(x)).collect())
        };
        assert_eq!(of(|x| 300.0 + x + (-(x / 1e-3).powi(2)).exp()), Some(Narrow));
        assert_eq!(of(|x| f64::from((0.0..0.9).contains(&x))), Some(Narrow));
        assert_eq!(of(|x| (TAU * x).cos()), Some(Narrow));
        assert_eq!(of(|x| (TAU * x).sin()), Some(Narrow));
        assert_eq!(of(|x| f64::from((0.0..2.5).contains(&x))), Some(Abrupt));
        assert_eq!(of(|x| x + 0.01 * x.signum()), Some(Abrupt));
        assert_eq!(of(|x| ((x - 0.3) / 0.2).tanh()), Some(Abrupt));
        assert_eq!(of(f64::abs), Some(Kink));
        assert_eq!(of(|x| (TAU * x / 8.0).sin()), None);
        assert_eq!(of(|x| (-(x / 2.0).powi(2)).exp()), None);
        assert_eq!(of(|x| 3.0 * x), None);
    }
}
