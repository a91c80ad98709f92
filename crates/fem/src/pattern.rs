//! Sparsity patterns, which follow from the nodes that share a cell.

use natconv_mesh::Mesh;
use natconv_support::{Buckets, parallel};

const CHUNKS: usize = 16;

/// The columns of each row of a sparse matrix, in rising order.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Where each row starts in `columns`, and then the number of entries.
    pub starts: Vec<usize>,
    /// The rows, one after another.
    pub columns: Vec<u32>,
}

impl Pattern {
    /// The higher neighbours of each vertex.
    pub(crate) fn edges<const D: usize>(mesh: &Mesh<D>) -> Self {
        let sizes = [mesh.cell_count(), mesh.points().len(), mesh.points().len()];
        Self::through_cells(
            sizes,
            |cell| mesh.cell(cell),
            |cell| mesh.cell(cell),
            |row, column| column > row,
        )
    }

    /// The columns of one row.
    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.columns[self.starts[row]..self.starts[row + 1]]
    }

    /// The place in `columns` of an entry that there is.
    pub fn place(&self, [row, column]: [usize; 2]) -> usize {
        self.starts[row] + self.row(row).partition_point(|&other| (other as usize) < column)
    }

    /// The rows and columns that some cell has both of, and that pass `keep`.
    pub(crate) fn through_cells<'a>(
        [cells, rows, columns]: [usize; 3],
        rows_of: impl Fn(usize) -> &'a [u32],
        columns_of: impl Fn(usize) -> &'a [u32] + Sync,
        keep: impl Fn(u32, u32) -> bool + Sync,
    ) -> Self {
        let incidence = Self::incidence(cells, rows, rows_of);
        let chunk = |index: usize| {
            let (mut lengths, mut found) = (Vec::new(), Vec::new());
            let mut seen_after = vec![0_u32; columns];
            for row in rows * index / CHUNKS..rows * (index + 1) / CHUNKS {
                let (start, mark) = (found.len(), row as u32 + 1);
                for &cell in incidence.row(row) {
                    for &column in columns_of(cell as usize) {
                        let is_new =
                            std::mem::replace(&mut seen_after[column as usize], mark) != mark;
                        if is_new && keep(row as u32, column) {
                            found.push(column);
                        }
                    }
                }
                found[start..].sort_unstable();
                lengths.push(found.len() - start);
            }
            (lengths, found)
        };
        let (lengths, found): (Vec<_>, Vec<_>) = parallel::map(CHUNKS, chunk).into_iter().unzip();
        let mut starts = vec![0];
        lengths.iter().flatten().for_each(|length| starts.push(starts[starts.len() - 1] + length));
        Self { starts, columns: found.concat() }
    }

    /// The cells around each node.
    fn incidence<'a>(cells: usize, nodes: usize, nodes_of: impl Fn(usize) -> &'a [u32]) -> Self {
        let mut buckets =
            Buckets::count(nodes, (0..cells).flat_map(&nodes_of).map(|&node| node as usize));
        let mut columns = vec![0; buckets.total()];
        for cell in 0..cells {
            for &node in nodes_of(cell) {
                columns[buckets.place(node as usize)] = cell as u32;
            }
        }
        Self { starts: buckets.into_starts(), columns }
    }
}
