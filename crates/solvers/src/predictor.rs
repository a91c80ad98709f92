//! Polynomial extrapolation, which predicts the next of a series of vectors at equal steps.

use serde::{Deserialize, Serialize};

use natconv_support::vector::combine;

const MOST_TERMS: usize = 8;
/// A series counts as straight until its derivative has changed by this fraction.
const STRAIGHT: f64 = 0.7;

/// The backward differences of the latest vector.
///
/// The k-th difference is the error with which k terms would have predicted that vector, so the
/// smallest difference chooses the order: high on a smooth series, low after a jolt.
#[derive(Default, Serialize, Deserialize)]
pub struct Predictor {
    differences: Vec<Vec<f64>>,
    terms: usize,
}

impl Predictor {
    /// Adds the next vector. `size` measures a difference.
    pub fn push(&mut self, latest: &[f64], size: impl Fn(&[f64]) -> f64) {
        let mut carried = latest.to_vec();
        for old in &mut self.differences {
            combine(old, -1.0, &[1.0], &[&carried]);
            std::mem::swap(old, &mut carried);
        }
        self.differences.push(carried);
        let sizes: Vec<f64> =
            self.differences[1..].iter().map(|difference| size(difference)).collect();
        let best = (0..sizes.len()).min_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        // Where the last difference is the best, the order beyond it is worth a try.
        self.terms = best.map_or(1, |best| best + 1 + usize::from(best + 1 == sizes.len()));
        self.differences.truncate(MOST_TERMS.min(self.terms + 1));
    }

    /// The latest vector and its backward differences, in rising order.
    pub fn differences(&self) -> &[Vec<f64>] {
        &self.differences
    }

    /// The vector at most `lead` steps after the next, on a straight line, and how many steps that
    /// is. It goes only as far as the series is straight, by the `size` of its differences.
    pub fn forecast(&self, lead: usize, size: impl Fn(&[f64]) -> f64) -> Option<(usize, Vec<f64>)> {
        let [latest, derivative, curvature, ..] = &self.differences[..] else { return None };
        let lead = lead.min((STRAIGHT * size(derivative) / size(curvature)) as usize);
        (lead > 0).then(|| {
            let mut ahead = latest.clone();
            combine(&mut ahead, 1.0, &[(lead + 1) as f64], &[derivative]);
            (lead, ahead)
        })
    }

    /// Writes the prediction.
    pub fn predict(&self, out: &mut [f64]) {
        combine(out, 0.0, &vec![1.0; self.terms], &self.differences);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicts_a_polynomial_exactly() {
        let quartic = |k: i32| [f64::from(k + 20).powi(4)];
        let mut series = Predictor::default();
        (0..9).for_each(|k| series.push(&quartic(k), |difference| difference[0].abs()));
        let mut next = [0.0];
        series.predict(&mut next);
        assert_eq!(next, quartic(9));
    }

    #[test]
    fn looks_ahead_only_as_far_as_a_wave_is_straight() {
        let circle = |k: usize| [(0.01 * k as f64).cos(), (0.01 * k as f64).sin()];
        let length = |vector: &[f64]| vector[0].hypot(vector[1]);
        let mut series = Predictor::default();
        (0..9).for_each(|k| series.push(&circle(k), length));
        for (asked, most, miss) in [(10, 10, 0.01), (1000, 70, 0.3)] {
            let (lead, ahead) = series.forecast(asked, length).unwrap();
            let [x, y] = circle(9 + lead);
            assert!(lead.abs_diff(most) <= 1 && length(&[ahead[0] - x, ahead[1] - y]) < miss);
        }
        assert!(series.forecast(0, length).is_none());
    }
}
