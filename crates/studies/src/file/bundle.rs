//! A study in one piece with its meshes, so that it can be planned again on another machine.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::entry::Entry;
use super::mesh_files::{MeshFiles, Store, read_mesh};
use super::read::expand;
use super::sizes::sections;
use super::{spelling, yaml};
use crate::Study;
use crate::run::key_of;
use crate::{InputError, Size};

/// A study's text and meshes.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    name: String,
    text: String,
    size: Size,
    /// By the names that the study gives them.
    meshes: BTreeMap<String, Vec<u8>>,
}

impl Bundle {
    /// Reads the study's meshes again.
    pub fn pack(study: &Study) -> Result<Self, String> {
        let read = |(name, path): &(String, std::path::PathBuf)| {
            Ok((
                name.clone(),
                read_mesh(path).map_err(|cause| format!("{}: {cause}", path.display()))?,
            ))
        };
        let meshes = study.mesh_files.iter().map(read).collect::<Result<_, String>>()?;
        Ok(Self { name: study.name.clone(), text: study.text.clone(), size: study.size, meshes })
    }

    /// A hash of all that it holds.
    pub fn key(&self) -> u128 {
        let meshes: Vec<u128> = self.meshes.values().map(|bytes| xxh3_128(bytes)).collect();
        key_of((&self.name, &self.text, self.size, meshes))
    }

    /// The study's runs. It has been checked already, and its published table is left out.
    pub fn unpack(&self) -> Result<Study, InputError> {
        let (path, files) =
            (format!("{}.yaml", self.name), MeshFiles::new(Store::Bundle(&self.meshes)));
        let plan = || {
            let mut root = yaml::parse(&self.text)?;
            spelling::mend(&mut root, &self.text)?;
            let (wanted, _) = sections(&Entry::root(&root, &self.text), self.size)?;
            Ok(expand(&wanted, Path::new(&path), self.size, &files)?.0)
        };
        plan().map_err(|mistake| InputError::with(Path::new(&path), &self.text, mistake))
    }
}
