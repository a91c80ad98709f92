//! The replacement of a report's files, in a folder that may also hold the user's own.

use std::path::{Component, Path, PathBuf};

use natconv_support::files::{Draft, OutputError, remove_drafts};

/// The words by which a page of any version is known for ours.
const SIGNATURE: &str = "<footer>Written by natconv ";

/// Writes `files` by their names under `folder`, and removes the rest of those that an `earlier`
/// report listed: they would pass for results of this one. Returns the new paths of any files that
/// were in the way and are not natconv's.
///
/// All is on the disk before anything is replaced, so a full disk leaves the earlier report whole.
pub(crate) fn replace_files(
    folder: &Path,
    files: Vec<(String, std::io::Result<Vec<u8>>)>,
    earlier: &[String],
) -> Result<Vec<PathBuf>, OutputError> {
    [folder, &folder.join("plots")].into_iter().for_each(remove_drafts);
    let is_inside =
        |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    let is_outdated = |name: &&String| is_inside(name) && files.iter().all(|(own, _)| own != *name);
    let outdated: Vec<_> = earlier.iter().filter(is_outdated).collect();

    let (mut drafts, mut in_the_way) = (Vec::new(), Vec::new());
    for (name, contents) in files {
        let path = folder.join(&name);
        let (contents, old) =
            (contents.map_err(OutputError::at(&path))?, std::fs::read(&path).ok());
        if old.as_ref() != Some(&contents) {
            drafts.push(Draft::new(&path, &[&contents])?);
            let is_signed =
                old.is_some_and(|old| String::from_utf8_lossy(&old).contains(SIGNATURE));
            let is_ours = earlier.contains(&name) || is_signed;
            in_the_way.extend((path.symlink_metadata().is_ok() && !is_ours).then_some(path));
        }
    }
    let set_aside = in_the_way.iter().map(|path| set_aside(path)).collect::<Result<_, _>>()?;
    for name in outdated {
        std::fs::remove_file(folder.join(name)).ok();
    }
    drafts.into_iter().try_for_each(Draft::commit)?;
    Ok(set_aside)
}

/// Renames `a.csv` to `a.kept-1.csv`, or the next such name that is free.
fn set_aside(path: &Path) -> Result<PathBuf, OutputError> {
    let ending = path.extension().unwrap_or_default().display();
    let mut names = (1..).map(|number| path.with_extension(format!("kept-{number}.{ending}")));
    let free = names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default();
    std::fs::rename(path, &free).map(|()| free).map_err(OutputError::at(path))
}
