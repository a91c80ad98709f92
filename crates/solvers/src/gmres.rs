//! Flexible GMRES (Saad, 1993), one iteration at a time so that the caller decides when to stop.

use natconv_support::vector::combine;

use crate::GramSchmidt;

/// The state of one solve. Its vectors are kept for the next.
#[derive(Default)]
pub struct Gmres {
    /// An orthonormal basis of the residuals' space.
    basis: Vec<Vec<f64>>,
    /// The preconditioned basis, of which the solution is a combination.
    directions: Vec<Vec<f64>>,
    /// The Hessenberg matrix by columns, rotated to triangular form.
    triangle: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    /// The rotated right-hand side; its last entry is the residual's norm.
    rotated: Vec<f64>,
    initial_norm: f64,
}

impl Gmres {
    /// Starts from the guess zero, on a right-hand side of this `length`.
    pub fn start(&mut self, right_side: &[f64], length: f64) {
        self.initial_norm = length;
        self.basis.resize(self.basis.len().max(1), vec![]);
        self.basis[0].resize(right_side.len(), 0.0);
        combine(&mut self.basis[0], 0.0, &[self.initial_norm.recip()], &[right_side]);
        (self.triangle, self.rotations, self.rotated) = (vec![], vec![], vec![length]);
    }

    /// The iterations since the start.
    pub fn iterations(&self) -> usize {
        self.triangle.len()
    }

    /// Takes one iteration, and returns the residual's norm over the right-hand side's.
    ///
    /// `step(v, z, w)` sets z to the preconditioned v, and w to the matrix times z.
    pub fn iterate(&mut self, step: impl FnOnce(&[f64], &mut [f64], &mut [f64])) -> f64 {
        let (k, size) = (self.iterations(), self.basis[0].len());
        if self.directions.len() == k {
            self.directions.push(vec![0.0; size]);
            self.basis.push(vec![0.0; size]);
        }
        let (known, new) = self.basis[..k + 2].split_at_mut(k + 1);
        step(&known[k], &mut self.directions[k], &mut new[0]);
        let mut column = GramSchmidt::QUICK.orthonormalise(&mut new[0], known);

        for (i, (cos, sin)) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let length = column[k].hypot(column[k + 1]);
        let (cos, sin) = (column[k] / length, column[k + 1] / length);
        column[k] = length;
        self.rotated.push(-sin * self.rotated[k]);
        self.rotated[k] *= cos;
        self.rotations.push((cos, sin));
        self.triangle.push(column);
        self.rotated[k + 1].abs() / self.initial_norm
    }

    /// Writes the solution so far.
    pub fn solution(&self, out: &mut [f64]) {
        let mut weights = self.rotated[..self.iterations()].to_vec();
        for (k, column) in self.triangle.iter().enumerate().rev() {
            weights[k] /= column[k];
            (0..k).for_each(|i| weights[i] -= column[i] * weights[k]);
        }
        combine(out, 0.0, &weights, &self.directions);
    }
}
