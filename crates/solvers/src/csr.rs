//! Sparse matrices in compressed rows.

use natconv_support::{Buckets, parallel};

/// A sparse matrix whose entries may be small arrays.
#[derive(Clone, Debug, Default)]
pub struct Csr<T> {
    /// Where each row starts, and then the number of entries.
    pub starts: Vec<usize>,
    /// The column of each entry.
    pub columns: Vec<u32>,
    /// The entries.
    pub values: Vec<T>,
}

/// A function that appends the columns and the entries of a row.
type Rows<'a, T> = dyn Fn(usize, &mut Vec<(u32, T)>) + Sync + 'a;

impl<T: Copy + Send> Csr<T> {
    /// The matrix whose rows `fill` writes, as pairs of a column and an entry.
    pub fn from_rows(count: usize, fill: impl Fn(usize, &mut Vec<(u32, T)>) + Sync) -> Self {
        Self::filled(count, &fill)
    }

    /// The same, where a row may name a column many times. Such entries are joined by `add`.
    pub fn from_terms(count: usize, add: fn(T, T) -> T, fill: &Rows<T>) -> Self {
        Self::filled(count, &|row, entries| {
            let start = entries.len();
            fill(row, entries);
            if !entries[start..].is_sorted_by(|a, b| a.0 < b.0) {
                let mut terms = entries.split_off(start);
                terms.sort_by_key(|term| term.0);
                entries.extend(terms.chunk_by(|a, b| a.0 == b.0).map(|same| {
                    (same[0].0, same[1..].iter().fold(same[0].1, |sum, term| add(sum, term.1)))
                }));
            }
        })
    }

    fn filled(count: usize, fill: &Rows<T>) -> Self {
        const CHUNK: usize = 2048;
        let chunk = |index: usize| {
            let (mut ends, mut entries) = (Vec::new(), Vec::new());
            for row in index * CHUNK..count.min((index + 1) * CHUNK) {
                fill(row, &mut entries);
                ends.push(entries.len());
            }
            (ends, entries)
        };
        let chunks = parallel::map(count.div_ceil(CHUNK), chunk);
        let mut matrix =
            Self::with_capacity(count, chunks.iter().map(|(_, entries)| entries.len()).sum());
        for (ends, entries) in chunks {
            matrix.starts.extend(ends.iter().map(|end| matrix.columns.len() + end));
            matrix.columns.extend(entries.iter().map(|entry| entry.0));
            matrix.values.extend(entries.iter().map(|entry| entry.1));
        }
        matrix
    }

    /// An empty matrix with room for so many rows and entries.
    pub(crate) fn with_capacity(rows: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, columns: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    pub(crate) fn push_row(&mut self, entries: impl Iterator<Item = (usize, T)>) {
        for (column, entry) in entries {
            self.columns.push(column as u32);
            self.values.push(entry);
        }
        self.starts.push(self.columns.len());
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The columns and entries of a row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, T)> {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&column, &value)| (column as usize, value))
    }

    /// Moves each row and each column to the one that a table gives. Entries that meet are joined
    /// by `add`. A row that has moved keeps only `left_behind`, on its diagonal.
    pub fn folded(
        &self,
        [rows, columns]: [&[u32]; 2],
        add: fn(T, T) -> T,
        left_behind: Option<T>,
    ) -> Self
    where
        T: Sync,
    {
        let mut moves: Vec<(u32, usize)> =
            rows.iter().copied().zip(0..).filter(|&(to, from)| to as usize != from).collect();
        moves.sort_unstable();
        Self::from_terms(self.row_count(), add, &|row, entries| {
            if rows[row] as usize != row {
                return entries.extend(left_behind.map(|entry| (row as u32, entry)));
            }
            let arrivals = moves[moves.partition_point(|&(to, _)| (to as usize) < row)..].iter();
            let sources =
                arrivals.take_while(|&&(to, _)| to as usize == row).map(|&(_, from)| from);
            for source in [row].into_iter().chain(sources) {
                entries.extend(self.row(source).map(|(column, entry)| (columns[column], entry)));
            }
        })
    }

    pub(crate) fn diagonal(&self, row: usize) -> T
    where
        T: Default,
    {
        self.row(row).find(|&(column, _)| column == row).unwrap_or_default().1
    }

    pub(crate) fn transposed(&self, column_count: usize) -> Self {
        let mut buckets =
            Buckets::count(column_count, self.columns.iter().map(|&column| column as usize));
        let mut columns = vec![0; buckets.total()];
        let mut values = self.values.first().map_or(vec![], |&any| vec![any; buckets.total()]);
        for row in 0..self.row_count() {
            for (column, value) in self.row(row) {
                let place = buckets.place(column);
                columns[place] = row as u32;
                values[place] = value;
            }
        }
        Self { starts: buckets.into_starts(), columns, values }
    }
}

impl Csr<f32> {
    /// Subtracts the matrix times `x` from the first entries of `out`.
    pub fn subtract_product(&self, x: &[f64], out: &mut [f64]) {
        parallel::update(&mut out[..self.row_count()], 2048, |row, old| {
            old - self.row(row).map(|(column, entry)| f64::from(entry) * x[column]).sum::<f64>()
        });
    }
}
