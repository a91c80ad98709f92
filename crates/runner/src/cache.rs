//! Finished runs, reference solutions and checkpoints, kept under `cache/` in the output folder.
//!
//! A file is [`HEADER`], a checksum and the record. Each build of the program has a folder of its
//! own, so a changed program never reads another's numbers.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use natconv_studies::key_of;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use natconv_support::files::{Claim, Draft, OutputError, remove_drafts, write_whole};

/// Names the format and its version.
const HEADER: &[u8] = b"natconv record 2\n";
const BUILD_PREFIX: &str = "build-";
const LOCK_FILE: &str = "natconv.lock";
/// What only tasks in Slurm's queue need. It is removed once they have all ended.
const TASKS_FOLDER: &str = "slurm";

/// What a record holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored {
    Run,
    Solution,
    Checkpoint,
    /// A march's history up to its checkpoint, which is read without the state.
    History,
    /// The status of a solve that would fail the same way again.
    Failure,
    /// The files that a run has written for ParaView.
    Fields,
    /// The bytes that a run has turned out to need.
    Need,
    Bundle,
    Order,
    Receipt,
}

/// An output folder's cache.
pub struct Cache {
    /// The folder of this build of the program.
    folder: Option<PathBuf>,
    _claims: Option<[Claim; 2]>,
}

impl Cache {
    /// Opens the cache under `output`, and drops what other builds left in it unless Slurm's tasks
    /// may need that. While it is open, no other command can use that folder.
    pub fn open(output: &Path) -> Result<Self, OutputError> {
        let (root, claim) = (output.join("cache"), Claim::take(output)?);
        fs::create_dir_all(&root).map_err(OutputError::at(&root))?;
        // Network file systems lock files, and not folders.
        let lock = File::create(root.join(LOCK_FILE)).map_err(OutputError::at(&root))?;
        let cache =
            Self { _claims: Some([claim, Claim::through(lock, output)?]), ..Self::shared(output) };

        remove_drafts(&root);
        let entries = || fs::read_dir(&root).into_iter().flatten().flatten();
        // A folder that holds the user's own files is not hidden from git.
        if entries().all(|entry| entry.file_name() == LOCK_FILE) {
            write_whole(&root.join(".gitignore"), b"*\n")?;
        }
        let is_build = |name: &str| {
            let hash = name.strip_prefix(BUILD_PREFIX);
            hash.is_some_and(|hash| hash.len() == 32 && u128::from_str_radix(hash, 16).is_ok())
        };
        for entry in entries().filter(|entry| entry.file_name().to_str().is_some_and(is_build)) {
            if Some(entry.path()) == cache.folder {
                cache.tidy(&entry.path());
                Draft::new(&entry.path().join("trial"), &[])?;
            } else if !entry.path().join(TASKS_FOLDER).exists() {
                // One that cannot be removed only takes room.
                fs::remove_dir_all(entry.path()).ok();
            }
        }
        Ok(cache)
    }

    /// The cache under `output`, for the tasks of the command that has it open.
    pub(crate) fn shared(output: &Path) -> Self {
        let build = format!("{BUILD_PREFIX}{:032x}", build_hash());
        Self { folder: Some(output.join("cache").join(build)), _claims: None }
    }

    /// A cache that keeps nothing.
    pub fn none() -> Self {
        Self { folder: None, _claims: None }
    }

    pub(crate) fn tasks_folder(&self) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(TASKS_FOLDER))
    }

    /// Removes a folder's drafts, unless they may be those of a task that is still at work.
    pub(crate) fn tidy(&self, folder: &Path) {
        if self.tasks_folder().is_some_and(|tasks| !tasks.exists()) {
            remove_drafts(folder);
        }
    }

    fn path(&self, key: u128, kind: Stored) -> Option<PathBuf> {
        let folder = match kind {
            Stored::Bundle | Stored::Order | Stored::Receipt => self.tasks_folder(),
            _ => self.folder.clone(),
        };
        Some(folder?.join(format!("{key:032x}.{kind:?}").to_lowercase()))
    }

    /// `None` if the file is missing or damaged.
    pub(crate) fn read<T: DeserializeOwned>(&self, key: u128, kind: Stored) -> Option<T> {
        let bytes = fs::read(self.path(key, kind)?).ok()?;
        let (stated, record) = bytes.strip_prefix(HEADER)?.split_first_chunk()?;
        (*stated == checksum(key, kind, record)).then(|| postcard::from_bytes(record).ok())?
    }

    pub(crate) fn write<T: Serialize + ?Sized>(
        &self,
        key: u128,
        kind: Stored,
        value: &T,
    ) -> Result<(), OutputError> {
        let Some(path) = self.path(key, kind) else { return Ok(()) };
        let record = postcard::to_stdvec(value)
            .map_err(std::io::Error::other)
            .map_err(OutputError::at(&path))?;
        Draft::new(&path, &[HEADER, &checksum(key, kind, &record), &record])?.commit()
    }

    pub(crate) fn remove(&self, key: u128, kind: Stored) {
        self.path(key, kind).map(fs::remove_file);
    }
}

/// It covers the file's name too, so that a record under another name is a damaged one.
fn checksum(key: u128, kind: Stored, record: &[u8]) -> [u8; 16] {
    (xxh3_128(record) ^ key_of((key, kind))).to_le_bytes()
}

/// A hash of the running program. If that cannot be read, a value that no other command has.
fn build_hash() -> u128 {
    let program = std::env::current_exe().ok();
    let program = program.and_then(|path| linkers_hash(&path).or_else(|| hash_of_file(&path)));
    program.unwrap_or_else(|| key_of(std::time::SystemTime::now()))
}

/// A key made from the hash that the linker has left in an ELF file's first page, and from the
/// file's length. Reading all of the program would take a tenth of a small study's time.
fn linkers_hash(path: &Path) -> Option<u128> {
    const LENGTH: usize = 20;
    // The hash is in a note of type 3, whose name has four bytes.
    let opening = [4, LENGTH as u32, 3].map(u32::to_ne_bytes).concat();
    let opening = [&opening[..], b"GNU\0"].concat();
    let (mut file, mut page) = (File::open(path).ok()?, [0; 4096]);
    file.read_exact(&mut page).ok()?;
    let note = page.windows(opening.len() + LENGTH).find(|note| note.starts_with(&opening))?;
    Some(key_of((note, file.metadata().ok()?.len())))
}

pub(crate) fn hash_of_file(path: &Path) -> Option<u128> {
    let (mut file, mut hasher, mut buffer) =
        (File::open(path).ok()?, Xxh3::new(), vec![0; 1 << 18]);
    while let count @ 1.. = file.read(&mut buffer).ok()? {
        hasher.update(&buffer[..count]);
    }
    Some(hasher.digest128())
}
