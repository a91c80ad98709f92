//! Data that make no sense.

/// Data that make no sense, whatever the scheme.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}: {cause}", path.join("."))]
pub struct DataError {
    /// Which datum, such as `["boundary", "left", "velocity"]`.
    pub path: Vec<String>,
    /// What is wrong with it.
    pub cause: String,
}

impl DataError {
    pub(crate) fn new(path: &[&str], cause: String) -> Self {
        Self { path: path.iter().map(|&part| part.into()).collect(), cause }
    }
}
