//! Spurious pressure modes: the oscillating multipliers that an unstable pair of spaces hardly
//! constrains.
//!
//! Smoothing does not see them, and no coarser level holds them. But A is nearly its diagonal D on
//! what oscillates, so Ŝ = C + B·D⁻¹·Bᵀ is close to the Schur complement there. A Chebyshev
//! iteration inverts Ŝ, between two filters that keep out the smooth multipliers, on which Ŝ is far
//! too small.

use natconv_support::parallel;

use super::banded::{Band, Banded};

/// A over its diagonal at the weak modes' frequencies, where it lies between one and two.
pub(super) const STIFFENING: f32 = 1.5;
/// How often the filter takes the local mean. Each time leaves a third of a weak mode or less.
const FILTER_PASSES: usize = 2;
/// The polynomial's degree over the root of Ŝ's condition number. It leaves about a fifth.
const DEGREE_FACTOR: f32 = 1.1;

pub(super) struct WeakModes {
    /// The approximate Schur complement Ŝ, scaled to a unit diagonal.
    schur: Banded,
    scales: Vec<f32>,
    spectrum: [f32; 2],
    /// The mass matrix with rows that sum to one: a local mean.
    mean: Banded,
    lumped_mass: Vec<f32>,
}

impl WeakModes {
    /// Takes Ŝ, the diagonal of C, and the mass matrix.
    pub fn new(
        schur: &[Band<Vec<f32>>],
        own: &[f32],
        mass: &[Band<impl AsRef<[f32]> + Sync>],
    ) -> Self {
        let diagonal = schur.iter().find(|band| band.offset == 0).map_or(own, |band| &band.values);
        let scales: Vec<f32> = diagonal.iter().map(|entry| entry.sqrt().recip()).collect();
        let mut lumped_mass = vec![0.0; own.len()];
        for band in mass {
            lumped_mass.iter_mut().zip(band.values.as_ref()).for_each(|(sum, entry)| *sum += entry);
        }
        let fractions: Vec<f32> = lumped_mass.iter().map(|mass| mass.recip()).collect();
        let (schur, mean) = parallel::join(
            || Banded::square(schur, [&scales; 2]),
            || Banded::square(mass, [&fractions, &vec![1.0; own.len()]]),
        );
        // No eigenvalue of a P1 mass matrix is below half its diagonal.
        let lowest = own.iter().zip(diagonal).map(|(own, all)| 0.5 * own / all).fold(1.0, f32::min);
        let spectrum = [lowest, schur.largest_row_sum()];
        Self { schur, scales, spectrum, mean, lumped_mass }
    }

    /// Adds F·Ŝ⁻¹·Fᵀ·`residual` to `x`, where F takes away a repeated local mean.
    pub fn correct(&self, residual: &[f32], x: &mut [f32]) {
        let rough = |mut field: Vec<f32>| {
            let smooth = self.mean.power(&field, FILTER_PASSES);
            field.iter_mut().zip(smooth).for_each(|(own, smooth)| *own -= smooth);
            field
        };
        let times = |mut field: Vec<f32>, factors: &[f32]| {
            field.iter_mut().zip(factors).for_each(|(own, factor)| *own *= factor);
            field
        };
        let density = residual.iter().zip(&self.lumped_mass).map(|(r, mass)| r / mass).collect();
        let right_side = times(times(rough(density), &self.lumped_mass), &self.scales);
        let degree = DEGREE_FACTOR * (self.spectrum[1] / self.spectrum[0]).sqrt();
        let solution = self.schur.chebyshev(&right_side, self.spectrum, degree.ceil() as usize);
        x.iter_mut().zip(rough(times(solution, &self.scales))).for_each(|(x, step)| *x += step);
    }
}
