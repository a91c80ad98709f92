//! Files that are whole or absent.

use std::path::Path;

/// natconv-support has a sturdier one, but would bring rayon and pulp into xtask's own build.
pub fn write_whole(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let draft = path.with_added_extension("part");
    std::fs::write(&draft, bytes)
        .and_then(|()| std::fs::rename(&draft, path))
        .map_err(|error| std::io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}
