//! Writing files whole or not at all, and one command at a time.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// How the name of a file under construction starts and ends.
const DRAFT: [&str; 2] = [".natconv-", ".draft"];

/// A file or folder that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}", path.display())]
pub struct OutputError {
    /// The file or folder.
    pub path: PathBuf,
    /// The cause.
    pub source: io::Error,
}

impl OutputError {
    /// Attaches a path to an error, for `map_err`.
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self { path: path.into(), source }
    }
}

/// A file's new contents, on the disk beside it. Dropping it leaves the file as it was.
pub struct Draft {
    copy: TempPath,
    path: PathBuf,
}

impl Draft {
    /// Writes the parts one after the other, and makes the folder if need be.
    pub fn new(path: &Path, parts: &[&[u8]]) -> Result<Self, OutputError> {
        let write = || {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = folder.unwrap_or(Path::new("."));
            fs::create_dir_all(folder)?;
            // Created as an ordinary file, so that it gets the user's usual permissions.
            let create = |path: &Path| File::create_new(path);
            let mut names = tempfile::Builder::new();
            let mut copy = names.prefix(DRAFT[0]).suffix(DRAFT[1]).make_in(folder, create)?;
            parts.iter().try_for_each(|part| copy.as_file_mut().write_all(part))?;
            // A power cut must not leave the name on an empty file, and some file systems report
            // a full disk only here.
            flush(copy.as_file())?;
            Ok(Self { copy: copy.into_temp_path(), path: path.into() })
        };
        write().map_err(OutputError::at(path))
    }

    /// Puts it in the file's place, in one step.
    pub fn commit(self) -> Result<(), OutputError> {
        self.copy.persist(&self.path).map_err(|error| OutputError::at(&self.path)(error.error))
    }
}

/// On macOS `sync_data` asks the drive itself to flush, which SMB shares and some others refuse.
fn flush(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    return or_plainer(file.sync_data(), || Ok(rustix::fs::fsync(file)?));
    #[cfg(not(unix))]
    file.sync_data()
}

/// Tries a plainer way to flush where the file system does not know the first. If it knows
/// neither, the data are as safe as it can make them.
#[cfg(unix)]
fn or_plainer(first: io::Result<()>, plainer: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    use rustix::io::Errno;
    let unknown = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY, Errno::INVAL];
    let is_unknown =
        |error: &io::Error| Errno::from_io_error(error).is_some_and(|code| unknown.contains(&code));
    match first {
        Err(error) if is_unknown(&error) => {
            plainer().or_else(|error| if is_unknown(&error) { Ok(()) } else { Err(error) })
        }
        result => result,
    }
}

/// Replaces a file by renaming a finished copy over it.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<(), OutputError> {
    Draft::new(path, &[contents])?.commit()
}

/// Removes the drafts that a killed command left. Nothing else may be writing in the folder.
pub fn remove_drafts(folder: &Path) {
    let is_draft = |name: &str| name.starts_with(DRAFT[0]) && name.ends_with(DRAFT[1]);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_draft) {
            fs::remove_file(entry.path()).ok();
        }
    }
}

/// The right to write in a folder. It ends with its process, however that ends.
pub struct Claim {
    _lock: Option<File>,
}

impl Claim {
    /// Makes the folder and tries writing in it. Fails if another command has it.
    pub fn take(folder: &Path) -> Result<Self, OutputError> {
        let in_folder = |error: OutputError| OutputError { path: folder.into(), ..error };
        Draft::new(&folder.join("trial"), &[b"\n"]).map_err(in_folder)?;
        File::open(folder).map_or(Ok(Self { _lock: None }), |lock| Self::through(lock, folder))
    }

    /// Waits until no other command has the folder, and calls `on_wait` first if one has.
    pub fn wait_for(folder: &Path, on_wait: impl FnOnce()) -> Self {
        let lock = File::open(folder).ok();
        if let Some(lock) = &lock
            && let Err(TryLockError::WouldBlock) = lock.try_lock()
        {
            on_wait();
            lock.lock().ok();
        }
        Self { _lock: lock }
    }

    /// Claims a folder by a lock on a file that stands for it.
    pub fn through(lock: File, folder: &Path) -> Result<Self, OutputError> {
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Err(OutputError::at(folder)(io::Error::other(
                "another natconv command is using this folder",
            ))),
            // Some network file systems have no locks; only a lock that is held stops us.
            _ => Ok(Self { _lock: Some(lock) }),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    #[test]
    fn only_a_flush_that_is_unknown_falls_back() {
        let outcome = |first: Errno, second: Errno| {
            or_plainer(Err(first.into()), || Err(second.into()))
                .map_err(|error| Errno::from_io_error(&error))
        };
        assert_eq!(outcome(Errno::NOTSUP, Errno::NOSPC), Err(Some(Errno::NOSPC)));
        assert_eq!(outcome(Errno::NOTTY, Errno::INVAL), Ok(()));
        assert_eq!(outcome(Errno::IO, Errno::NOSPC), Err(Some(Errno::IO)));
    }
}
