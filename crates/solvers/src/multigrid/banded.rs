//! Matrices stored by diagonals, whose products need no column indices and vectorise across rows.
//! They suit a structured numbering, which has few distinct diagonals.

use std::collections::BTreeSet;

use rayon::prelude::*;

use natconv_support::vectorised;

/// Rows that are multiplied together.
const SLICE: usize = 32;
/// Slices that one thread takes at a time.
const SLICES_PER_TASK: usize = 64;

pub(super) struct Banded {
    size: usize,
    /// Vectors have this many zeros on either side, so that every diagonal may read them.
    margin: usize,
    /// The column minus the row of each diagonal, plus `margin`.
    shifts: Vec<usize>,
    /// Slice by slice, and in each diagonal by diagonal.
    values: Vec<[f32; SLICE]>,
}

impl Banded {
    /// `entries(row, add)` calls `add(column, value)` for each term of a row.
    pub fn new(size: usize, entries: impl Fn(usize, &mut dyn FnMut(usize, f32)) + Sync) -> Self {
        let of_task = |task: usize| {
            let mut is_used = vec![false; 2 * size];
            (size * task / 8..size * (task + 1) / 8)
                .for_each(|row| entries(row, &mut |column, _| is_used[size + column - row] = true));
            (0..2 * size).filter(|&k| is_used[k]).collect::<Vec<_>>()
        };
        let used: BTreeSet<usize> = (0..8).into_par_iter().flat_map_iter(of_task).collect();
        let margin =
            used.iter().map(|k| k.abs_diff(size)).max().unwrap_or(0).next_multiple_of(SLICE);
        let shifts: Vec<usize> = used.iter().map(|k| k + margin - size).collect();
        let mut diagonal_of = vec![0; 2 * margin + 1];
        shifts.iter().enumerate().for_each(|(diagonal, &shift)| diagonal_of[shift] = diagonal);

        let mut values = vec![[0.0; SLICE]; size.div_ceil(SLICE) * shifts.len()];
        values.par_chunks_mut(shifts.len()).enumerate().for_each(|(slice, values)| {
            for row in slice * SLICE..size.min((slice + 1) * SLICE) {
                entries(row, &mut |column, value| {
                    values[diagonal_of[margin + column - row]][row % SLICE] += value
                });
            }
        });
        Self { size, margin, shifts, values }
    }

    fn row(&self, row: usize) -> impl Iterator<Item = f32> {
        self.values[row / SLICE * self.shifts.len()..][..self.shifts.len()]
            .iter()
            .map(move |slice| slice[row % SLICE])
    }

    pub fn diagonal(&self, row: usize) -> f32 {
        self.row(row).nth(self.shifts.partition_point(|&shift| shift < self.margin)).unwrap_or(0.0)
    }

    /// Gershgorin's bound on the eigenvalues.
    pub fn largest_row_sum(&self) -> f32 {
        (0..self.size)
            .into_par_iter()
            .map(|row| self.row(row).map(f32::abs).sum())
            .reduce(|| 0.0, f32::max)
    }

    /// diag(`scales`) · matrix · diag(`scales`).
    pub fn scaled(mut self, scales: &[f32]) -> Self {
        let scales = self.padded(scales);
        self.values.par_chunks_mut(self.shifts.len()).enumerate().for_each(|(slice, diagonals)| {
            let scales = &scales[slice * SLICE..];
            for (values, shift) in diagonals.iter_mut().zip(&self.shifts) {
                (0..SLICE).for_each(|k| values[k] *= scales[self.margin + k] * scales[shift + k]);
            }
        });
        self
    }

    fn padded(&self, vector: &[f32]) -> Vec<f32> {
        let mut padded = vec![0.0; self.size.next_multiple_of(SLICE) + 2 * self.margin];
        padded[self.margin..][..vector.len()].copy_from_slice(vector);
        padded
    }

    fn unpadded(&self, mut padded: Vec<f32>) -> Vec<f32> {
        padded.truncate(self.margin + self.size);
        padded.drain(..self.margin);
        padded
    }

    /// Sets `out` to a·`out` + b·`x` + c·(`right_side` − matrix·`x`), on padded vectors.
    fn step(&self, [a, b, c]: [f32; 3], right_side: &[f32], x: &[f32], out: &mut [f32]) {
        let slices =
            out[self.margin..][..self.size.next_multiple_of(SLICE)].as_chunks_mut::<SLICE>().0;
        slices.par_chunks_mut(SLICES_PER_TASK).enumerate().for_each(|(task, slices)| {
            vectorised(
                #[inline(always)]
                || {
                    for (slice, out) in (task * SLICES_PER_TASK..).zip(slices) {
                        let (x, mut sums) = (&x[slice * SLICE..], [0.0; SLICE]);
                        for (shift, values) in
                            self.shifts.iter().zip(&self.values[slice * self.shifts.len()..])
                        {
                            let x = &x[*shift..][..SLICE];
                            for k in 0..SLICE {
                                sums[k] += values[k] * x[k];
                            }
                        }
                        let (x, right_side) = (
                            &x[self.margin..][..SLICE],
                            &right_side[self.margin + slice * SLICE..][..SLICE],
                        );
                        for k in 0..SLICE {
                            out[k] = a * out[k] + b * x[k] + c * (right_side[k] - sums[k]);
                        }
                    }
                },
            );
        });
    }

    /// matrix^`exponent` · `x`.
    pub fn power(&self, x: &[f32], exponent: usize) -> Vec<f32> {
        let (mut x, mut next, zero) = (self.padded(x), self.padded(&[]), self.padded(&[]));
        for _ in 0..exponent {
            self.step([0.0, 0.0, -1.0], &zero, &x, &mut next);
            std::mem::swap(&mut x, &mut next);
        }
        self.unpadded(x)
    }

    /// Chebyshev's iteration from zero, for eigenvalues between `lowest` and `highest`.
    pub fn chebyshev(
        &self,
        right_side: &[f32],
        [lowest, highest]: [f32; 2],
        degree: usize,
    ) -> Vec<f32> {
        let (centre, radius) =
            (f64::from(highest + lowest) / 2.0, f64::from(highest - lowest) / 2.0);
        let (right_side, mut older) = (self.padded(right_side), self.padded(&[]));
        let mut x: Vec<f32> = right_side.iter().map(|b| b / centre as f32).collect();
        let mut omega = 2.0;
        for _ in 1..degree {
            omega = 1.0 / (1.0 - omega * (radius / centre).powi(2) / 4.0);
            self.step(
                [1.0 - omega, omega, omega / centre].map(|w| w as f32),
                &right_side,
                &x,
                &mut older,
            );
            std::mem::swap(&mut x, &mut older);
        }
        self.unpadded(x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_solves_agree_with_a_plain_loop() {
        const SIZE: usize = 2500;
        let row = |i: usize| {
            let neighbours = [i.wrapping_sub(50), i.wrapping_sub(1), i + 1, i + 50]
                .into_iter()
                .filter(|&j| j < SIZE);
            neighbours.map(|j| (j, -1.0)).chain([(i, 5.0 + (i % 2) as f32)])
        };
        let matrix = Banded::new(SIZE, |i, add| row(i).for_each(|(j, value)| add(j, value)));
        let x: Vec<f32> = (0..SIZE).map(|i| (i as f32).sin()).collect();
        let plain: Vec<f32> =
            (0..SIZE).map(|i| row(i).map(|(j, value)| value * x[j]).sum()).collect();
        let are_close = |a: &[f32], b: &[f32]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-5)
        };
        assert!(are_close(&matrix.power(&x, 1), &plain));
        assert!(are_close(&matrix.chebyshev(&plain, [1.0, matrix.largest_row_sum()], 24), &x));
    }
}
