//! The Gmsh files that a study names. Each is read once, however many sweep points use it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use natconv_mesh::{GmshFile, Unstructured};

use super::Mistake;
use super::entry::Entry;

const LARGEST_FILE: u64 = 2 << 30;

/// A file's name and the keys under `boundary`, which may rename its groups.
type Request = (String, Vec<String>);

pub(super) struct MeshFiles<'a> {
    /// The study's folder.
    pub folder: &'a Path,
    loaded: RefCell<HashMap<Request, Arc<Unstructured>>>,
    pub notes: RefCell<Vec<Mistake>>,
}

impl<'a> MeshFiles<'a> {
    pub fn beside(study: &'a Path) -> Self {
        Self {
            folder: study.parent().unwrap_or(Path::new("")),
            loaded: RefCell::default(),
            notes: RefCell::default(),
        }
    }

    pub fn load(&self, entry: &Entry, walls: &[&str]) -> Result<Arc<Unstructured>, Mistake> {
        let name = entry.text()?;
        let request = (name.into(), walls.iter().map(|&wall| wall.into()).collect());
        if let Some(mesh) = self.loaded.borrow().get(&request) {
            return Ok(mesh.clone());
        }
        let in_file = |cause: String| entry.mistake(format!("{name}: {cause}"));
        let bytes =
            crate::text::read_bytes(&self.folder.join(name), LARGEST_FILE).map_err(in_file)?;
        let GmshFile { mut mesh, is_curved, .. } =
            GmshFile::read(&crate::text::without_mark(&bytes))
                .map_err(|error| in_file(error.to_string()))?;
        let note = is_curved.then(|| {
            in_file(
                "the cells are of second or higher order, and only their corners are used".into(),
            )
        });
        self.notes.borrow_mut().extend(note);
        mesh.adopt_numbers(walls);
        Ok(self.loaded.borrow_mut().entry(request).or_insert(Arc::new(mesh)).clone())
    }
}
