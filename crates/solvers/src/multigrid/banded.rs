//! Matrices stored by diagonals, whose products need no column indices and vectorise across rows.
//! They suit a structured numbering, which has few distinct diagonals.

use natconv_support::parallel;

use natconv_support::vectorised;

/// This many rows form a slice, and are multiplied together.
pub(super) const SLICE: usize = 32;
/// One thread takes this many slices at a time.
const SLICES_PER_TASK: usize = 64;
/// A diagonal whose entries are all below this fraction of the matrix's largest is round-off.
const NEGLIGIBLE: f32 = 1e-10;

/// The parts of diagonals that are remembered while like ones are sought.
const MOST_SHARED: usize = 1 << 15;
/// Odd numbers with no pattern, one for each row of a slice.
const MIXERS: [u32; SLICE] = {
    let mut mixers = [0x9e37_79b1_u32; SLICE];
    let mut k = 1;
    while k < SLICE {
        mixers[k] = mixers[k - 1].wrapping_mul(0x85eb_ca6b);
        k += 1;
    }
    mixers
};

pub(super) type Slice = [f32; SLICE];

/// A diagonal of a matrix whose rows and columns come in classes, each with one for every vertex.
pub struct Band<Values> {
    /// The classes of its rows and of its columns.
    pub classes: [usize; 2],
    /// The column's vertex less the row's.
    pub offset: isize,
    /// The entries, by the row's vertex.
    pub values: Values,
}

/// Some rows of a matrix.
pub(super) struct Banded {
    size: usize,
    /// For a square matrix, vectors have this many zeros on either side, so that every diagonal may
    /// read them.
    margin: usize,
    /// Where each diagonal's first row reads a vector.
    shifts: Vec<usize>,
    /// The place in `values` of each slice's part of each diagonal.
    places: Vec<u32>,
    /// On a uniform box most parts are alike. Kept once, they stay in the cache.
    values: Vec<Slice>,
}

/// The diagonals that are not zero.
pub(super) fn significant<V: AsRef<[f32]> + Sync>(bands: &[Band<V>]) -> Vec<&Band<V>> {
    // The bits of a number without its sign rise with its size, and integers compare as vectors.
    let bits = |band: &Band<V>| {
        vectorised(
            #[inline(always)]
            || band.values.as_ref().iter().fold(0, |most, entry| most.max(entry.abs().to_bits())),
        )
    };
    let sizes = parallel::map(bands.len(), |band| f32::from_bits(bits(&bands[band])));
    let least = NEGLIGIBLE * sizes.iter().copied().fold(0.0, f32::max);
    bands
        .iter()
        .zip(sizes)
        .filter(|&(_, size)| size > least || size.is_nan())
        .map(|(band, _)| band)
        .collect()
}

/// The entries from `first` on, with zeros beyond either end.
#[inline(always)]
pub(super) fn slice_at(values: &[f32], first: isize) -> Slice {
    match values.get(first as usize..).and_then(<[f32]>::first_chunk) {
        Some(slice) => *slice,
        None => std::array::from_fn(|k| {
            values.get((first + k as isize) as usize).copied().unwrap_or(0.0)
        }),
    }
}

impl Banded {
    /// A matrix of `size` rows. Each diagonal has its shift, its entries, and the place among these
    /// of the first row's.
    pub fn new(size: usize, diagonals: &[(usize, &[f32], isize)]) -> Self {
        let shifts = diagonals.iter().map(|own| own.0).collect();
        Self::from_parts(size, shifts, |row, k| {
            slice_at(diagonals[k].1, diagonals[k].2 + row as isize)
        })
    }

    /// Builds a matrix slice by slice. `part(row, k)` is the slice of the k-th diagonal which
    /// starts in this row.
    #[inline(always)]
    fn from_parts(size: usize, shifts: Vec<usize>, part: impl Fn(usize, usize) -> Slice) -> Self {
        let mut places = Vec::with_capacity(size.div_ceil(SLICE) * shifts.len());
        let mut values: Vec<Slice> = Vec::with_capacity(places.capacity());
        let mut seen = vec![u32::MAX; places.capacity().clamp(1, MOST_SHARED).next_power_of_two()];
        vectorised(
            #[inline(always)]
            || {
                for row in (0..size).step_by(SLICE) {
                    for k in 0..shifts.len() {
                        let part = part(row, k);
                        let bits: &[u32; SLICE] = bytemuck::cast_ref(&part);
                        let mut hash = 0_u32;
                        for k in 0..SLICE {
                            hash = hash
                                .wrapping_add((bits[k] ^ bits[k] >> 15).wrapping_mul(MIXERS[k]));
                        }
                        let slot = (hash >> 16) as usize & (seen.len() - 1);
                        let is_same = |old: &Slice| {
                            (0..SLICE).fold(0, |changed, k| changed | old[k].to_bits() ^ bits[k])
                                == 0
                        };
                        if !values.get(seen[slot] as usize).is_some_and(is_same) {
                            seen[slot] = values.len() as u32;
                            values.push(part);
                        }
                        places.push(seen[slot]);
                    }
                }
            },
        );
        values.shrink_to_fit();
        Self { size, margin: 0, shifts, places, values }
    }

    /// A whole matrix with one class, whose rows and columns are multiplied by these factors.
    pub fn square(bands: &[Band<impl AsRef<[f32]> + Sync>], [rows, columns]: [&[f32]; 2]) -> Self {
        let bands: Vec<(isize, &[f32])> =
            significant(bands).iter().map(|band| (band.offset, band.values.as_ref())).collect();
        let reach = bands.iter().map(|(offset, _)| offset.unsigned_abs()).max().unwrap_or(0);
        let margin = reach.next_multiple_of(SLICE);
        let shifts = bands.iter().map(|&(offset, _)| margin.wrapping_add_signed(offset)).collect();
        let scaled = Self::from_parts(
            rows.len(),
            shifts,
            #[inline(always)]
            |row, diagonal| {
                let ((offset, values), row) = (bands[diagonal], row as isize);
                let (rows, columns) = (slice_at(rows, row), slice_at(columns, row + offset));
                let mut part = slice_at(values, row);
                (0..SLICE).for_each(|k| part[k] *= rows[k] * columns[k]);
                part
            },
        );
        Self { margin, ..scaled }
    }

    /// The diagonals of a square matrix. `entries(row, add)` calls `add(column, value)` for each
    /// term of a row.
    pub fn bands(
        size: usize,
        entries: impl Fn(usize, &mut dyn FnMut(usize, f32)),
    ) -> Vec<Band<Vec<f32>>> {
        let (mut bands, mut place_of) = (Vec::new(), vec![usize::MAX; 2 * size]);
        for row in 0..size {
            entries(row, &mut |column, value| {
                let place = &mut place_of[size + column - row];
                if *place == usize::MAX {
                    *place = bands.len();
                    let offset = column as isize - row as isize;
                    bands.push(Band { classes: [0; 2], offset, values: vec![0.0; size] });
                }
                bands[*place].values[row] += value;
            });
        }
        bands
    }

    /// The diagonals of a slice, each with its shift.
    #[inline(always)]
    pub fn diagonals(&self, slice: usize) -> impl Iterator<Item = (usize, &Slice)> {
        let places = self.places[slice * self.shifts.len()..].iter();
        self.shifts.iter().copied().zip(places.map(|&place| &self.values[place as usize]))
    }

    /// `sums` plus a slice of the matrix times `x`.
    #[inline(always)]
    pub fn add_product(&self, slice: usize, x: &[f32], mut sums: Slice) -> Slice {
        let x = &x[slice * SLICE..];
        for (shift, values) in self.diagonals(slice) {
            let x = &x[shift..shift + SLICE];
            for k in 0..SLICE {
                sums[k] += values[k] * x[k];
            }
        }
        sums
    }

    /// Gershgorin's bound on the eigenvalues.
    pub fn largest_row_sum(&self) -> f32 {
        let of_slice = |slice: usize| {
            let mut sums = [0.0; SLICE];
            for (_, values) in self.diagonals(slice) {
                (0..SLICE).for_each(|k| sums[k] += values[k].abs());
            }
            sums.into_iter().fold(0.0, f32::max)
        };
        let mut sums = vec![0.0; self.size.div_ceil(SLICE)];
        parallel::update(&mut sums, SLICES_PER_TASK, |slice, _| of_slice(slice));
        sums.into_iter().fold(0.0, f32::max)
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
        parallel::for_chunks(slices, SLICES_PER_TASK, &|first, slices| {
            vectorised(
                #[inline(always)]
                || {
                    for (slice, out) in (first..).zip(slices) {
                        let sums = self.add_product(slice, x, [0.0; SLICE]);
                        let (x, right_side) = (
                            &x[self.margin + slice * SLICE..][..SLICE],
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
        let [rows, columns] =
            [3, 4].map(|period| Vec::from_iter((0..SIZE).map(|i| (1 << (i % period)) as f32)));
        let unscaled = Banded::bands(SIZE, |i, add| {
            row(i).for_each(|(j, value)| add(j, value / rows[i] / columns[j]))
        });
        let matrix = Banded::square(&unscaled, [&rows, &columns]);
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
