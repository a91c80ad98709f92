//! The oscillating multipliers that an unstable pair of spaces hardly constrains.
//!
//! Smoothing does not see them, and no coarser level holds them. But A is nearly its diagonal D on
//! what oscillates, so Ŝ = C + B·D⁻¹·Bᵀ is close to the Schur complement there. A Chebyshev
//! iteration inverts Ŝ, between two filters that keep out the smooth multipliers, on which Ŝ is
//! far too small.

use super::banded::Banded;
use super::pair::{product, update};
use super::quad::Quad;
use crate::Csr;

/// A over its diagonal at the weak modes' frequencies, where it lies between one and two.
const STIFFENING: f32 = 1.5;
/// How often the filter takes the local mean. Each time leaves a third of a weak mode or less.
const FILTER_PASSES: usize = 3;
/// The polynomial's degree over the root of Ŝ's condition number. It leaves about a fifth.
const DEGREE_FACTOR: f32 = 1.1;

pub(super) struct WeakModes {
    /// Ŝ, scaled to a unit diagonal.
    schur: Banded,
    scales: Vec<f32>,
    spectrum: [f32; 2],
    /// The mass matrix with rows that sum to one: a local mean.
    mean: Banded,
    lumped_mass: Vec<f32>,
}

impl WeakModes {
    pub fn new(
        [constraint, coupling]: [&Csr<Quad>; 2],
        inverse_diagonal: &[Quad],
        dual: &Csr<f32>,
        mass: Csr<f32>,
    ) -> Self {
        let size = dual.row_count();
        let schur = Banded::new(size, |row, add| {
            dual.row(row).for_each(|(column, entry)| add(column, entry));
            for (node, b) in constraint.row(row) {
                let weighted = b * inverse_diagonal[node] * STIFFENING.recip();
                coupling.row(node).for_each(|(column, b)| add(column, (weighted * b).total()));
            }
        });
        let scales: Vec<f32> = (0..size).map(|row| schur.diagonal(row).sqrt().recip()).collect();
        let schur = schur.scaled(&scales);
        // No eigenvalue of a P1 mass matrix is below half its diagonal.
        let lowest =
            (0..size).map(|row| 0.5 * dual.diagonal(row) * scales[row].powi(2)).fold(1.0, f32::min);
        let spectrum = [lowest, schur.largest_row_sum()];
        let ones = vec![1.0; size];
        let lumped_mass: Vec<f32> = (0..size).map(|row| product(&mass, row, &ones)).collect();
        let mean = Banded::new(size, |row, add| {
            mass.row(row).for_each(|(column, entry)| add(column, entry / lumped_mass[row]))
        });
        Self { schur, scales, spectrum, mean, lumped_mass }
    }

    /// Adds F·Ŝ⁻¹·Fᵀ·`residual` to `x`, where F takes away a repeated local mean.
    pub fn correct(&self, residual: &[f32], x: &mut [f32]) {
        let mut work = residual.to_vec();
        update(&mut work, |row, r| r / self.lumped_mass[row]);
        let smooth = self.mean.power(&work, FILTER_PASSES);
        update(&mut work, |row, r| (r - smooth[row]) * self.lumped_mass[row] * self.scales[row]);

        let degree = DEGREE_FACTOR * (self.spectrum[1] / self.spectrum[0]).sqrt();
        let mut work = self.schur.chebyshev(&work, self.spectrum, degree.ceil() as usize);
        update(&mut work, |row, p| p * self.scales[row]);
        let smooth = self.mean.power(&work, FILTER_PASSES);
        update(x, |row, old| old + work[row] - smooth[row]);
    }
}
