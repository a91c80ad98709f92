//! Polynomial extrapolation, which predicts the next of a series of vectors.

use std::borrow::Cow;

use natconv_support::parallel;
use natconv_support::vector::combine;
use serde::{Deserialize, Serialize};

const MOST_TERMS: usize = 8;
/// A series counts as straight until its derivative has changed by this fraction.
const STRAIGHT: f64 = 0.7;

/// The modified divided differences of the latest vector (Shampine and Gordon, 1975), which at
/// equal steps are its backward differences.
///
/// The k-th difference is the error with which k terms would have predicted that vector, so the
/// smallest difference chooses the order: high on a smooth series, low after a jolt.
#[derive(Default, Serialize, Deserialize)]
pub struct Predictor {
    differences: Vec<Vec<f64>>,
    /// How far each earlier vector lies behind the latest.
    distances: Vec<f64>,
    terms: usize,
}

impl Predictor {
    /// The weight of each difference in the polynomial's value, some way `ahead` of the latest
    /// vector.
    fn weights(&self, ahead: f64) -> Vec<f64> {
        let mut weights = vec![1.0];
        for (k, distance) in self.distances.iter().enumerate() {
            let before = k.checked_sub(1).map_or(0.0, |own| self.distances[own]);
            weights.push(weights[k] * ((ahead + before) / distance));
        }
        weights
    }

    /// The distances from the next vector back to each known one, after a step of some `length`.
    pub fn distances_after(&self, length: f64) -> Vec<f64> {
        let known = std::iter::once(&0.0).chain(&self.distances).take(self.differences.len());
        known.map(|distance| length + distance).collect()
    }

    /// Adds the next vector, after a step of some `length`. At least `kept` vectors stay known,
    /// and `size` measures a difference.
    pub fn push(
        &mut self,
        latest: &[f64],
        length: f64,
        kept: usize,
        size: impl Fn(&[f64]) -> f64 + Sync,
    ) {
        let mut carried = latest.to_vec();
        let weights = self.weights(length);
        self.distances = self.distances_after(length);
        for (old, weight) in self.differences.iter_mut().zip(weights) {
            combine(old, -weight, &[1.0], &[&carried]);
            std::mem::swap(old, &mut carried);
        }
        self.differences.push(carried);
        let sizes = parallel::map(self.differences.len() - 1, |k| size(&self.differences[k + 1]));
        let best = (0..sizes.len()).min_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        // Where the last difference is the best, the order beyond it is worth a try.
        self.terms = best.map_or(1, |best| best + 1 + usize::from(best + 1 == sizes.len()));
        self.terms = self.terms.min(MOST_TERMS);
        self.differences.truncate(MOST_TERMS.min(self.terms + 1).max(kept));
        self.distances.truncate(self.differences.len() - 1);
    }

    /// The latest vector and its differences, in rising order.
    pub fn differences(&self) -> &[Vec<f64>] {
        &self.differences
    }

    /// How far each earlier vector lies behind the latest.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The vector that came so many steps before the latest.
    pub fn earlier(&self, steps: usize) -> Cow<'_, [f64]> {
        let Some(place) = steps.checked_sub(1) else { return (&self.differences[0]).into() };
        let mut vector = vec![0.0; self.differences[0].len()];
        let weights = self.weights(-self.distances[place]);
        combine(&mut vector, 0.0, &weights[..=steps], &self.differences[..=steps]);
        vector.into()
    }

    /// What the `next` vector, after a step of some `length`, has beyond a prediction by so many
    /// `terms`.
    pub fn deviation(&self, next: &[f64], length: f64, terms: usize) -> Vec<f64> {
        let mut deviation = next.to_vec();
        let weights = Vec::from_iter(self.weights(length)[..terms].iter().map(|own| -own));
        combine(&mut deviation, 1.0, &weights, &self.differences[..terms]);
        deviation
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

    /// Writes the prediction for a step of some `length`.
    pub fn predict(&self, length: f64, out: &mut [f64]) {
        combine(out, 0.0, &self.weights(length)[..self.terms], &self.differences);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicts_a_polynomial_exactly() {
        let quartic = |k: i32| [f64::from(k + 20).powi(4)];
        let mut series = Predictor::default();
        (0..9).for_each(|k| series.push(&quartic(k), 1.0, 0, |difference| difference[0].abs()));
        let mut next = [0.0];
        series.predict(1.0, &mut next);
        assert_eq!(next, quartic(9));
    }

    #[test]
    fn interpolates_a_cubic_at_uneven_steps() {
        let times = [0.0, 0.1, 0.35, 0.4, 1.0, 1.7];
        let mut series = Predictor::default();
        for pair in times.windows(2) {
            series.push(&[f64::powi(pair[1], 3)], pair[1] - pair[0], 5, |own| own[0].abs());
        }
        assert!(series.deviation(&[8.0], 0.3, 4)[0].abs() < 1e-12);
        // A parabola through the last three misses by the product of the distances.
        assert!((series.deviation(&[8.0], 0.3, 3)[0] - 0.3 * 1.0 * 1.6).abs() < 1e-12);
        assert!((series.earlier(3)[0] - f64::powi(0.35, 3)).abs() < 1e-12);
    }

    #[test]
    fn looks_ahead_only_as_far_as_a_wave_is_straight() {
        let circle = |k: usize| [(0.01 * k as f64).cos(), (0.01 * k as f64).sin()];
        let length = |vector: &[f64]| vector[0].hypot(vector[1]);
        let mut series = Predictor::default();
        (0..9).for_each(|k| series.push(&circle(k), 1.0, 0, length));
        for (asked, most, miss) in [(10, 10, 0.01), (1000, 70, 0.3)] {
            let (lead, ahead) = series.forecast(asked, length).unwrap();
            let [x, y] = circle(9 + lead);
            assert!(lead.abs_diff(most) <= 1 && length(&[ahead[0] - x, ahead[1] - y]) < miss);
        }
        assert!(series.forecast(0, length).is_none());
    }
}
