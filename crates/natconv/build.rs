//! Copies the paper's studies and the gallery into the build, so that an installed program can write them out.
//!
//! The copy is refreshed with this crate's sources and not with the studies. Otherwise editing a
//! study would change the program, and so empty the cache.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    // A package holds the files behind the link `studies`; a checkout without links does not.
    let folder = if Path::new("studies").is_dir() { "studies" } else { "../../studies" };
    let mut files = Vec::new();
    list(Path::new(folder), "", &mut files)?;
    files.sort();

    let output = PathBuf::from(std::env::var_os("OUT_DIR").ok_or(std::io::ErrorKind::NotFound)?);
    let mut entries = Vec::new();
    for (index, (name, path)) in files.iter().enumerate() {
        let copy = output.join(format!("study-{index}"));
        std::fs::write(&copy, std::fs::read(path)?)?;
        entries.push(format!("({name:?}, include_bytes!({copy:?}))"));
    }
    std::fs::write(output.join("studies.rs"), format!("&[{}]", entries.join(", ")))
}

/// Collects each file's name within the studies' folder, and its path.
fn list(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), format!("{prefix}{}", entry.file_name().display()));
        if path.is_dir() && !name.ends_with("results") {
            list(&path, &format!("{name}/"), files)?;
        } else if [".yaml", ".csv", ".msh", ".geo"].iter().any(|ending| name.ends_with(ending)) {
            files.push((name, path));
        }
    }
    Ok(())
}
