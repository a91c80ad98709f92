//! Symmetric Gauss–Seidel sweeps within fixed strips of rows, and Jacobi between them.
//!
//! A sweep multiplies by one triangle only, and takes the other's product from the sweep before.

use super::pair::update;
use super::quad::Quad;
use crate::Csr;
use natconv_support::{parallel, vectorised};

const MOST_STRIPS: usize = 8;
const SHORTEST_STRIP: usize = 1536;

/// The matrix A, in parts.
pub(super) struct Sweeps {
    /// The rows of a strip.
    length: usize,
    diagonal: Vec<Quad>,
    /// The two triangles within the strips, with their columns counted from the strip's start. The
    /// entry nearest to the diagonal is last, so that a row waits for the one before only at its
    /// end.
    triangles: [Csr<[f32; 2]>; 2],
    /// The few rows that reach into other strips, and their entries there.
    border: Vec<usize>,
    between: Csr<[f32; 2]>,
    /// The product of each row with the triangle that was swept last.
    products: Vec<Quad>,
}

impl Sweeps {
    /// Splits a matrix, the columns of whose rows must rise.
    pub fn new(matrix: &Csr<[f32; 2]>) -> Self {
        let size = matrix.row_count();
        let strips = 1 << (size / SHORTEST_STRIP).clamp(1, MOST_STRIPS).ilog2();
        let length = size.div_ceil(strips).max(1);
        let strip_of = |row: usize| row / length * length..(row / length + 1) * length;
        let triangle = |is_upper: bool| {
            let mut triangle = Csr::with_capacity(size, matrix.values.len() / 2);
            for row in 0..size {
                let strip = strip_of(row);
                let kept = if is_upper { row + 1..strip.end } else { strip.start..row };
                let own = matrix.row(row).filter(|(column, _)| kept.contains(column));
                let own = own.map(|(column, entry)| (column - strip.start, entry));
                if is_upper { triangle.push_row(own.rev()) } else { triangle.push_row(own) }
            }
            triangle
        };
        let others = |row: usize| {
            let strip = strip_of(row);
            matrix.row(row).filter(move |(column, _)| !strip.contains(column))
        };
        let is_on_border = |row: usize| {
            let (strip, mut entries) = (strip_of(row), matrix.row(row));
            let ends = [entries.next(), entries.next_back()];
            ends.iter().flatten().any(|(column, _)| !strip.contains(column))
        };
        let triangles = parallel::join(|| triangle(false), || triangle(true)).into();
        let border: Vec<usize> = (0..size).filter(|&row| is_on_border(row)).collect();
        let mut between = Csr::with_capacity(border.len(), 0);
        border.iter().for_each(|&row| between.push_row(others(row)));
        let mut diagonal = vec![Quad::ZERO; size];
        update(&mut diagonal, |row, _| Quad::spread(matrix.diagonal(row)));
        Self { length, diagonal, triangles, border, between, products: vec![Quad::ZERO; size] }
    }

    /// The rows that reach into other strips, each with the sum of its entries' sizes there.
    pub fn outside_sums(&self) -> impl Iterator<Item = (usize, [f32; 2])> {
        let sum = |k: usize, lane: usize| self.between.row(k).map(|(_, a)| a[lane].abs()).sum();
        self.border.iter().enumerate().map(move |(k, &row)| (row, [sum(k, 0), sum(k, 1)]))
    }

    /// Takes from `load` what the other strips add to each row of A·x.
    pub fn subtract_outside(&self, x: &[Quad], load: &mut [Quad]) {
        let mut parts = vec![Quad::ZERO; self.border.len()];
        update(
            &mut parts,
            #[inline(always)]
            |k, _| product(&self.between, k, x),
        );
        for (&row, part) in self.border.iter().zip(parts) {
            load[row] = load[row] - part;
        }
    }

    /// One row of A·x, from its own strip.
    pub fn inside(&self, row: usize, x: &[Quad]) -> Quad {
        self.own_part(0, row, x) + self.diagonal[row] * x[row] + self.own_part(1, row, x)
    }

    /// That product where the sweeps have left `x`, which saves one triangle.
    #[inline(always)]
    pub fn inside_after_sweep(&self, row: usize, x: &[Quad]) -> Quad {
        self.own_part(0, row, x) + self.diagonal[row] * x[row] + self.products[row]
    }

    #[inline(always)]
    fn own_part(&self, triangle: usize, row: usize, x: &[Quad]) -> Quad {
        let first = row as u32 / self.length as u32 * self.length as u32;
        product(&self.triangles[triangle], row, &x[first as usize..])
    }

    /// Sets `x` to zero.
    pub fn clear(&mut self, x: &mut [Quad]) {
        x.fill(Quad::ZERO);
        self.products.fill(Quad::ZERO);
    }

    /// This must be called when anything but a sweep has changed `x`.
    pub fn note(&mut self, x: &[Quad]) {
        let mut products = std::mem::take(&mut self.products);
        update(
            &mut products,
            #[inline(always)]
            |row, _| self.own_part(1, row, x),
        );
        self.products = products;
    }

    /// Sweeps forward and back, with `weights` on each row's defect. It leaves `load` less the
    /// other strips' part.
    pub fn sweep(&mut self, load: &mut [Quad], weights: &[Quad], x: &mut [Quad]) {
        let whole: Vec<Quad> = self.border.iter().map(|&row| load[row]).collect();
        self.subtract_outside(x, load);
        self.pass::<false>(load, weights, x);
        self.border.iter().zip(whole).for_each(|(&row, own)| load[row] = own);
        self.subtract_outside(x, load);
        self.pass::<true>(load, weights, x);
    }

    fn pass<const BACKWARD: bool>(&mut self, load: &[Quad], weights: &[Quad], x: &mut [Quad]) {
        let Self { length, diagonal, triangles, products, .. } = self;
        let triangle = &triangles[usize::from(BACKWARD)];
        let strips = x.chunks_mut(*length).zip(products.chunks_mut(*length));
        parallel::for_each(strips, |strip, (x, products)| {
            vectorised(
                #[inline(always)]
                || {
                    let first = strip * *length;
                    let count = x.len();
                    let load = &load[first..][..count];
                    let weights = &weights[first..][..count];
                    let diagonal = &diagonal[first..][..count];
                    let products = &mut products[..count];
                    for k in 0..count {
                        let k = if BACKWARD { count - 1 - k } else { k };
                        let rest = x[k] + weights[k] * (load[k] - products[k] - diagonal[k] * x[k]);
                        let own = product(triangle, first + k, x);
                        products[k] = own;
                        x[k] = rest - weights[k] * own;
                    }
                },
            );
        });
    }
}

#[inline(always)]
fn product(matrix: &Csr<[f32; 2]>, row: usize, x: &[Quad]) -> Quad {
    let mut sum = Quad::ZERO;
    for (column, entry) in matrix.row(row) {
        sum = sum + Quad::spread(entry) * x[column];
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_sweeps_are_those_of_the_plain_loop() {
        const SIZE: usize = 4 * SHORTEST_STRIP + 7;
        let matrix = Csr::from_rows(SIZE, |row, entries| {
            let columns =
                [-70, -1, 0, 1, 69].into_iter().filter_map(|offset| row.checked_add_signed(offset));
            let entry = |column: usize| {
                if column == row { [5.0, 6.0] } else { [-1.0, -((column % 3) as f32) / 2.0] }
            };
            entries.extend(
                columns
                    .filter(|&column| column < SIZE)
                    .map(|column| (column as u32, entry(column))),
            );
        });
        let mut random = fastrand::Rng::with_seed(3);
        let [right_side, mut x]: [Vec<Quad>; 2] = std::array::from_fn(|_| {
            (0..SIZE).map(|_| Quad::new([0; 4].map(|_| random.f32()))).collect()
        });
        let weights = vec![Quad::spread([0.2, 0.15]); SIZE];
        let mut plain = x.clone();
        let mut sweeps = Sweeps::new(&matrix);
        sweeps.note(&x);
        for _ in 0..2 {
            sweeps.sweep(&mut right_side.clone(), &weights, &mut x);
            for rows in [(0..SIZE).collect::<Vec<_>>(), (0..SIZE).rev().collect()] {
                let old = plain.clone();
                for row in rows {
                    let value = |column: usize| {
                        if column / sweeps.length == row / sweeps.length {
                            plain[column]
                        } else {
                            old[column]
                        }
                    };
                    let defect = matrix.row(row).fold(right_side[row], |sum, (column, entry)| {
                        sum - Quad::spread(entry) * value(column)
                    });
                    plain[row] = plain[row] + weights[row] * defect;
                }
            }
        }
        let mut inside: Vec<Quad> = (0..SIZE).map(|row| product(&matrix, row, &x)).collect();
        sweeps.subtract_outside(&x, &mut inside);
        for row in 0..SIZE {
            let gaps = [x[row] - plain[row], sweeps.inside_after_sweep(row, &x) - inside[row]];
            assert!(gaps.iter().flat_map(|gap| gap.lanes()).all(|gap| gap.abs() < 1e-5), "{row}");
        }
    }
}
