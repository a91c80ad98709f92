//! Predicting the next of a series of vectors at equal steps.

use serde::{Deserialize, Serialize};

use natconv_support::vector::combine;

const MOST_TERMS: usize = 8;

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
}
