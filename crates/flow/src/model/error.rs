//! Errors in the data of a problem.

/// An error in the data, which no scheme could solve.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}: {cause}", path.join("."))]
pub struct DataError {
    /// The keys that lead to the datum, such as `["boundary", "left", "velocity"]`.
    pub path: Vec<String>,
    /// What is wrong with the datum.
    pub cause: String,
}

impl DataError {
    pub(crate) fn new(path: &[&str], cause: String) -> Self {
        Self { path: path.iter().map(|&part| part.into()).collect(), cause }
    }
}
