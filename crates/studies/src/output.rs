//! Writing files whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file or folder that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}", path.display())]
pub struct OutputError {
    /// Which one.
    pub path: PathBuf,
    /// Why.
    pub source: std::io::Error,
}

impl OutputError {
    /// Attaches a path to an error, for `map_err`.
    pub fn at(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self { path: path.into(), source }
    }
}

/// Replaces a file by renaming a finished copy over it, and makes its folder if need be.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<(), OutputError> {
    let write = || {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // Created as an ordinary file, so that it gets the user's usual permissions.
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut copy = tempfile::Builder::new().prefix(".natconv-").make_in(folder, create)?;
        copy.as_file_mut().write_all(contents)?;
        copy.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(OutputError::at(path))
}
