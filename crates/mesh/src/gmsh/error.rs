//! Errors in a Gmsh file, with their places.

/// Why a file cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", place.as_ref().map_or(String::new(), |place| format!("{place}: ")))]
pub struct GmshError {
    pub(super) place: Option<String>,
    pub(super) cause: String,
}

impl GmshError {
    pub(super) fn whole(cause: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into() }
    }

    pub(super) fn in_element(tag: u64, cause: impl Into<String>) -> Self {
        Self { place: Some(format!("element {tag}")), cause: cause.into() }
    }
}
