//! The coordinate format, in which a matrix is put together entry by entry.

/// A square sparse matrix as a list of entries. Entries at one place add up.
#[derive(Clone, Debug, Default)]
pub struct Triplets {
    /// The row and the column of each entry.
    pub places: Vec<[u32; 2]>,
    /// The entries.
    pub values: Vec<f64>,
}
