//! `natconv new` and `natconv paper`, which write studies to start from and never overwrite one.

use std::path::{Path, PathBuf};

use natconv_studies::InputError;
use natconv_support::files::write_whole;

use crate::messages::{Stop, say, shell_word};

const TEMPLATE: &str = include_str!("template.yaml");
/// Each file of the paper's studies, by its path in their folder.
const PAPER: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/paper.rs"));

pub fn new(name: &Path) -> Result<(), Stop> {
    let mut path = name.as_os_str().to_owned();
    if !name.extension().is_some_and(|ending| ending == "yaml" || ending == "yml") {
        path.push(".yaml");
    }
    write_new(&[(path.clone().into(), TEMPLATE.as_bytes())])?;
    let path = shell_word(&path.to_string_lossy());
    say(&format!("Wrote {path}. Run it with: natconv run {path}\n"));
    Ok(())
}

pub fn paper(folder: &Path) -> Result<(), Stop> {
    write_new(&PAPER.iter().map(|&(name, bytes)| (folder.join(name), bytes)).collect::<Vec<_>>())?;
    let folder = shell_word(&folder.to_string_lossy());
    say(&format!("Wrote the paper's studies into {folder}. Run them with: natconv run {folder}\n"));
    Ok(())
}

fn write_new(files: &[(PathBuf, &[u8])]) -> Result<(), Stop> {
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(
            InputError::new(path, "this file exists already, so nothing was written").into()
        );
    }
    files.iter().try_for_each(|(path, bytes)| write_whole(path, bytes).map_err(Stop::refused))
}
