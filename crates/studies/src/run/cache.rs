//! Finished runs and reference solutions, kept under `cache/` in the output folder.
//!
//! A file is [`HEADER`], a checksum and the record. Each build of the program has a folder of its
//! own, so a changed program never reads another's numbers.

use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::{OutputError, write_whole};

/// Names the format and its version.
const HEADER: &[u8] = b"natconv record 1\n";
const BUILD_PREFIX: &str = "build-";

/// An output folder's cache. While it is open, no other command can use that folder.
pub struct Cache(Option<(PathBuf, File)>);

impl Cache {
    /// Opens the cache under `output`, and drops what other builds left in it.
    pub fn open(output: &Path) -> Result<Self, OutputError> {
        let root = output.join("cache");
        fs::create_dir_all(&root).map_err(OutputError::at(output))?;
        let lock = File::create(root.join("natconv.lock")).map_err(OutputError::at(&root))?;
        // Some network file systems have no locks; only a lock that is held stops us.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(OutputError::at(output)(std::io::Error::other(
                "another natconv command is using this folder",
            )));
        }
        if !root.join(".gitignore").exists() {
            write_whole(&root.join(".gitignore"), b"*\n")?;
        }
        let own = format!("{BUILD_PREFIX}{:032x}", build_hash());
        let is_other_build = |name: &str| {
            name != own
                && name.len() == own.len()
                && name
                    .strip_prefix(BUILD_PREFIX)
                    .is_some_and(|hash| u128::from_str_radix(hash, 16).is_ok())
        };
        for entry in fs::read_dir(&root).map_err(OutputError::at(&root))?.flatten() {
            if entry.file_name().to_str().is_some_and(is_other_build) {
                fs::remove_dir_all(entry.path()).map_err(OutputError::at(&entry.path()))?;
            }
        }
        Ok(Self(Some((root.join(own), lock))))
    }

    /// A cache that keeps nothing.
    pub fn none() -> Self {
        Self(None)
    }

    fn path(&self, key: u128, kind: &str) -> Option<PathBuf> {
        self.0.as_ref().map(|(folder, _lock)| folder.join(format!("{key:032x}.{kind}")))
    }

    /// `None` if the file is missing or damaged.
    pub(crate) fn read<T: DeserializeOwned>(&self, key: u128, kind: &str) -> Option<T> {
        let bytes = fs::read(self.path(key, kind)?).ok()?;
        let (checksum, record) = bytes.strip_prefix(HEADER)?.split_first_chunk()?;
        (u128::from_le_bytes(*checksum) == xxh3_128(record) ^ key)
            .then(|| postcard::from_bytes(record).ok())?
    }

    pub(crate) fn write<T: Serialize + ?Sized>(
        &self,
        key: u128,
        kind: &str,
        value: &T,
    ) -> Result<(), OutputError> {
        let Some(path) = self.path(key, kind) else { return Ok(()) };
        let record = postcard::to_stdvec(value)
            .map_err(std::io::Error::other)
            .map_err(OutputError::at(&path))?;
        write_whole(&path, &[HEADER, &(xxh3_128(&record) ^ key).to_le_bytes(), &record].concat())
    }
}

/// A hash of the running program. If that cannot be read, a value that no other command has.
fn build_hash() -> u128 {
    let hash = || {
        let (mut program, mut hasher, mut buffer) =
            (File::open(std::env::current_exe()?)?, Xxh3::new(), vec![0; 1 << 18]);
        while let count @ 1.. = program.read(&mut buffer)? {
            hasher.update(&buffer[..count]);
        }
        std::io::Result::Ok(hasher.digest128())
    };
    hash().unwrap_or_else(|_| xxh3_128(format!("{:?}", std::time::SystemTime::now()).as_bytes()))
}
