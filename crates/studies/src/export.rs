//! The files of a run's fields.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Where a run's fields go.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Export {
    /// The files' path without an ending. Its last part must need no escaping in XML.
    pub stem: PathBuf,
    /// The number of time steps between files. The first and the last state are always written.
    pub every: usize,
}

impl Export {
    /// The path of the file with this ending.
    pub fn path(&self, ending: &str) -> PathBuf {
        let mut name = self.stem.as_os_str().to_owned();
        name.push(ending);
        name.into()
    }
}
