//! The format in which the multifrontal factors take a matrix. Its blocks stay where they were
//! assembled, since a copy of them would cost more than their factorisation at a high degree.

use std::ops::Range;
use std::sync::Arc;

use natconv_support::Buckets;

use super::Triplets;
use crate::Csr;

/// Some entries of a matrix, in compressed rows with rising columns.
#[derive(Clone)]
pub struct Block {
    /// The row and the column of the matrix at which it starts.
    pub corner: [usize; 2],
    /// Its places, which several blocks may share.
    pub pattern: Arc<Csr<()>>,
    /// The entries of some blocks, place after place.
    pub values: Arc<Vec<f64>>,
    /// Which of those blocks this is, and their number.
    pub slot: [usize; 2],
}

/// A square sparse matrix W·A·W, where A is the sum of some blocks and W is diagonal.
#[derive(Clone)]
pub struct BlockMatrix {
    /// The blocks of A.
    pub blocks: Vec<Block>,
    /// The diagonal of W.
    pub weights: Vec<f64>,
}

impl Block {
    /// The entry at a place of the pattern.
    #[inline(always)]
    pub(super) fn value(&self, place: usize) -> f64 {
        self.values[place * self.slot[1] + self.slot[0]]
    }

    /// The rows of the matrix that it has.
    pub(super) fn rows(&self) -> Range<usize> {
        self.corner[0]..self.corner[0] + self.pattern.row_count()
    }

    /// The places that a row of the matrix has within some of its columns.
    pub(super) fn places(&self, row: usize, columns: &Range<usize>) -> Range<usize> {
        let [first, end] = [0, 1].map(|next| self.pattern.starts[row - self.corner[0] + next]);
        let own = &self.pattern.columns[first..end];
        let before =
            |column| first + own.partition_point(|&k| self.corner[1] + (k as usize) < column);
        before(columns.start)..before(columns.end)
    }

    /// The column of the matrix at a place.
    #[inline(always)]
    pub(super) fn column(&self, place: usize) -> usize {
        self.corner[1] + self.pattern.columns[place] as usize
    }
}

impl From<Csr<f64>> for BlockMatrix {
    fn from(Csr { starts, columns, values }: Csr<f64>) -> Self {
        let pattern = Csr { values: vec![(); columns.len()], starts, columns };
        let weights = vec![1.0; pattern.row_count()];
        let block =
            Block { corner: [0, 0], pattern: pattern.into(), values: values.into(), slot: [0, 1] };
        Self { blocks: vec![block], weights }
    }
}

impl BlockMatrix {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// Gives `visit` each term of an entry within some rows, and within the `columns` of each.
    #[inline]
    pub fn for_each_within(
        &self,
        rows: Range<usize>,
        columns: impl Fn(usize) -> Range<usize>,
        mut visit: impl FnMut([usize; 2], f64),
    ) {
        for block in &self.blocks {
            for row in rows.start.max(block.rows().start)..rows.end.min(block.rows().end) {
                for place in block.places(row, &columns(row)) {
                    let column = block.column(place);
                    visit(
                        [row, column],
                        self.weights[row] * self.weights[column] * block.value(place),
                    );
                }
            }
        }
    }

    /// The terms of the entries whose places pass `keep`.
    pub fn triplets(&self, keep: impl Fn([usize; 2]) -> bool) -> Triplets {
        let mut triplets = Triplets::default();
        self.for_each_within(
            0..self.size(),
            |_| 0..self.size(),
            |place, value| {
                if keep(place) {
                    triplets.places.push(place.map(|k| k as u32));
                    triplets.values.push(value);
                }
            },
        );
        triplets
    }

    /// The product with a vector.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        self.for_each_within(
            0..self.size(),
            |_| 0..self.size(),
            |[row, column], value| product[row] += value * x[column],
        );
        product
    }

    /// Adds some entries to the matrix.
    pub fn add(&mut self, Triplets { places, values }: &Triplets) {
        let mut buckets = Buckets::count(self.size(), places.iter().map(|own| own[0] as usize));
        let mut entries = vec![(0, 0.0); places.len()];
        for (&[row, column], value) in places.iter().zip(values) {
            let weight = self.weights[row as usize] * self.weights[column as usize];
            entries[buckets.place(row as usize)] = (column, value / weight);
        }
        let starts = buckets.into_starts();
        let merged = Csr::from_terms(self.size(), |a, b| a + b, &|row, terms| {
            terms.extend_from_slice(&entries[starts[row]..starts[row + 1]]);
        });
        self.blocks.extend(Self::from(merged).blocks);
    }
}
