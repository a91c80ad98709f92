//! Lists the paper's studies for `include_bytes!`, so that an installed program can write them out.

use std::path::Path;

fn main() -> std::io::Result<()> {
    // A package holds the files behind the link `studies`; a checkout without links does not.
    let folder = if Path::new("studies").is_dir() { "studies" } else { "../../studies" };
    println!("cargo::rerun-if-changed={folder}");
    let mut entries = Vec::new();
    list(&std::path::absolute(folder)?, "", &mut entries)?;
    entries.sort();
    let output = std::env::var_os("OUT_DIR").ok_or(std::io::ErrorKind::NotFound)?;
    std::fs::write(Path::new(&output).join("paper.rs"), format!("&[{}]", entries.join(", ")))
}

fn list(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let (path, name) = entry.map(|entry| {
            (entry.path(), format!("{prefix}{}", entry.file_name().to_string_lossy()))
        })?;
        if path.is_dir() && !name.ends_with("results") {
            list(&path, &format!("{name}/"), entries)?;
        } else if path.extension().is_some_and(|ending| {
            ["yaml", "csv", "msh", "geo"].iter().any(|known| ending == *known)
        }) {
            entries.push(format!("({name:?}, include_bytes!({path:?}))"));
        }
    }
    Ok(())
}
