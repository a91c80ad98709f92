//! Fischer's projection (1998), which starts each of several solves with one matrix from the best
//! combination of the solutions before it.

use natconv_support::vector::{combine, dots, norm};

use crate::GramSchmidt;

/// At most this many solutions are kept.
const MOST_SOLUTIONS: usize = 12;

/// Some vectors whose products with the matrix are orthonormal.
#[derive(Default)]
pub struct Projection {
    solutions: Vec<Vec<f64>>,
    images: Vec<Vec<f64>>,
}

impl Projection {
    /// Returns the combination that best fits a `right_side`, and leaves its residual there.
    pub fn project(&self, right_side: &mut [f64]) -> Vec<f64> {
        let parts = dots(right_side, &self.images);
        let mut x = vec![0.0; right_side.len()];
        combine(&mut x, 1.0, &parts, &self.solutions);
        combine(right_side, 1.0, &Vec::from_iter(parts.iter().map(|own| -own)), &self.images);
        x
    }

    /// Adds a solution. `multiply` writes its product with the matrix.
    pub fn add(&mut self, mut x: Vec<f64>, multiply: impl FnOnce(&[f64], &mut [f64])) {
        if self.solutions.len() == MOST_SOLUTIONS || norm(&x) == 0.0 {
            return;
        }
        let mut image = vec![0.0; x.len()];
        multiply(&x, &mut image);
        let mut parts = GramSchmidt::THOROUGH.orthonormalise(&mut image, &self.images);
        let Some(length) = parts.pop().filter(|own| own.is_normal()) else { return };
        let weights = Vec::from_iter(parts.iter().map(|own| -own / length));
        combine(&mut x, length.recip(), &weights, &self.solutions);
        self.solutions.push(x);
        self.images.push(image);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_combination_of_earlier_right_sides_is_solved_at_once() {
        let multiply = |x: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&[2.0 * x[0] + x[1], 3.0 * x[1] - x[2], x[0] + x[2]])
        };
        let mut earlier = Projection::default();
        earlier.add(vec![1.0, 0.0, 2.0], multiply);
        earlier.add(vec![1.0, 1.0, 1.0], multiply);
        let mut right_side = [0.0; 3];
        multiply(&[1.0, -1.0, 3.0], &mut right_side);
        let x = earlier.project(&mut right_side);
        assert!(norm(&right_side) < 1e-14 && norm(&[x[0] - 1.0, x[1] + 1.0, x[2] - 3.0]) < 1e-14);
    }
}
