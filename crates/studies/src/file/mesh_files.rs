//! The Gmsh files and the other studies that a study names. Each is read once, however many sweep
//! points use it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use natconv_mesh::{GmshFile, Intent, Unstructured};

use super::entry::Entry;
use crate::Study;
use crate::diagnostic::Diagnostic;
use crate::text::{read_bytes, without_mark};

const LARGEST_FILE: u64 = 2 << 30;

/// A file's name, the study's names of boundaries, which may rename its groups, its scale's bits,
/// and its use.
type Loading = (String, Vec<String>, u64, Intent);

/// The files that have been read.
#[derive(Clone, Default)]
pub(super) struct Loaded {
    meshes: HashMap<Loading, Result<Arc<Unstructured>, Diagnostic>>,
    studies: BTreeMap<String, Result<Arc<Study>, Diagnostic>>,
}

/// Reads the study of a name, or says why it cannot.
pub(super) type StudyReader<'a> = &'a dyn Fn(&str) -> Result<Study, String>;

/// Where the files are that a study names.
#[derive(Clone, Copy)]
pub(super) enum Store<'a> {
    Folder(&'a Path),
    Bundle(&'a BTreeMap<String, Vec<u8>>),
    /// Nowhere: all have been read.
    Closed,
}

pub(super) struct MeshFiles<'a> {
    pub store: Store<'a>,
    read_study: StudyReader<'a>,
    loaded: RefCell<Loaded>,
    pub notes: RefCell<Vec<Diagnostic>>,
}

pub(super) fn read_mesh(path: &Path) -> Result<Vec<u8>, String> {
    // A device or a pipe may never end.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err("this is not an ordinary file".into());
    }
    read_bytes(path, LARGEST_FILE)
}

impl<'a> MeshFiles<'a> {
    pub fn new(store: Store<'a>, read_study: StudyReader<'a>) -> Self {
        Self { store, read_study, loaded: RefCell::default(), notes: RefCell::default() }
    }

    /// The files so far.
    pub fn loaded(&self) -> Loaded {
        self.loaded.borrow().clone()
    }

    /// A store that holds these files and reads no others.
    pub fn of_loaded(loaded: Loaded) -> Self {
        Self {
            loaded: loaded.into(),
            ..Self::new(Store::Closed, &|_| Err("it cannot follow the critical parameter".into()))
        }
    }

    /// The name and the path of each that has been read from a folder.
    pub fn paths(&self) -> Vec<(String, PathBuf)> {
        let Store::Folder(folder) = self.store else { return vec![] };
        self.loaded
            .borrow()
            .meshes
            .keys()
            .map(|(name, ..)| (name.clone(), folder.join(name)))
            .collect()
    }

    /// The studies that have been read, each under its name.
    pub fn studies(&self) -> Vec<(String, Arc<Study>)> {
        let all = self.loaded.borrow().studies.clone();
        all.into_iter().filter_map(|(name, study)| Some((name, study.ok()?))).collect()
    }

    /// The study that an entry names.
    pub fn study(&self, entry: &Entry) -> Result<Arc<Study>, Diagnostic> {
        let name = entry.text()?;
        let read = || {
            (self.read_study)(name)
                .map(Arc::new)
                .map_err(|cause| entry.error(format!("{name}: {cause}")))
        };
        self.loaded.borrow_mut().studies.entry(name.into()).or_insert_with(read).clone()
    }

    pub fn load(
        &self,
        entry: &Entry,
        boundaries: &[&str],
        scale: f64,
        intent: Intent,
    ) -> Result<Arc<Unstructured>, Diagnostic> {
        let name = entry.text()?;
        let request = (
            name.into(),
            boundaries.iter().map(|&boundary| boundary.into()).collect(),
            scale.to_bits(),
            intent,
        );
        let in_file = |cause: String| entry.error(format!("{name}: {cause}"));
        let read = || {
            let bytes: Cow<[u8]> = match self.store {
                Store::Folder(folder) => read_mesh(&folder.join(name)).map_err(in_file)?.into(),
                Store::Bundle(meshes) => meshes.get(name).map_or(&[][..], Vec::as_slice).into(),
                Store::Closed => {
                    return Err(in_file("its `scale` cannot follow the critical parameter".into()));
                }
            };
            let GmshFile { mut mesh, notes, .. } =
                GmshFile::read_for(&without_mark(&bytes), intent)
                    .map_err(|error| in_file(error.to_string()))?;
            self.notes.borrow_mut().extend(notes.into_iter().map(in_file));
            mesh.adopt_numbers(boundaries);
            mesh.scale(scale);
            Ok(Arc::new(mesh))
        };
        self.loaded.borrow_mut().meshes.entry(request).or_insert_with(read).clone()
    }
}
