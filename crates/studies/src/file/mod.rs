//! The study file.

mod bundle;
mod checks;
mod domain;
mod entry;
mod extras;
mod keys;
mod mesh_files;
mod mistake;
mod pictures;
mod plan;
mod problem;
mod published;
mod schema;
mod schemes;
mod scope;
mod series_index;
mod spelling;
mod time;
mod yaml;

use std::collections::HashSet;
use std::path::Path;

pub(crate) use bundle::Bundle;
use checks::{coarse_reference, piecewise_exact, validate};
use entry::{Entry, Section};
use mesh_files::{MeshFiles, Store};
pub use mistake::{InputError, Mistake};
pub(crate) use mistake::{Together, every};
pub use schema::json_schema;
use scope::Names;
use serde::{Deserialize, Serialize};

use crate::Study;

const LARGEST_FILE: u64 = 1 << 20;
const MOST_RUNS: usize = 20_000;

/// The keys that state the problem, which its page repeats.
const STATEMENT_KEYS: [&str; 10] = [
    "problem",
    "parameters",
    "define",
    "mesh",
    "exact",
    "reference",
    "boundary",
    "initial",
    "source",
    "time",
];

/// Which of a study's two sizes to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Size {
    /// The keys as they stand.
    Quick,
    /// With those under `full` in their place.
    Full,
}

impl Study {
    /// Reads and checks a study file, and plans its runs. Nothing is solved.
    pub fn read(path: &Path, size: Size) -> Result<Self, InputError> {
        let (text, warning) = crate::text::read_text(path, LARGEST_FILE)
            .map_err(|cause| InputError::new(path, cause))?;
        let mut study = Self::parse(&text, path, size)?;
        if let Some(warning) = warning.map(Mistake::new) {
            match &mut study.warnings {
                Some(warnings) => warnings.mistakes.push(warning),
                none => *none = Some(InputError::with(path, &text, warning)),
            }
        }
        Ok(study)
    }

    /// The same for a study's text. `path` gives its name, and the folder of the files it names.
    pub fn parse(text: &str, path: &Path, size: Size) -> Result<Self, InputError> {
        let files = MeshFiles::new(Store::Folder(path.parent().unwrap_or(Path::new(""))));
        let read = || {
            let mut root = yaml::parse(text)?;
            let spelling = spelling::mend(&mut root, text);
            let (wanted, other) = sections(&Entry::root(&root, text), size)?;
            let own = expand(&wanted, path, size, &files);
            // A mistake in the other size is a mistake in the file.
            let other = other.map(|other| expand(&other, path, size, &files)).transpose();
            let ((), (mut study, mut warnings), other) = (spelling, own, other).together()?;
            if let Some((_, others)) = other {
                // What only one size leaves unused is in use.
                let causes: HashSet<_> = others.into_iter().map(|other| other.cause).collect();
                warnings.retain(|warning| causes.contains(&warning.cause));
            }
            warnings
                .extend(files.notes.take().into_iter().chain(coarse_reference(&study, &wanted)));
            warnings.extend(piecewise_exact(&study, &wanted));
            validate(&study, &wanted)?;
            let warnings = warnings.into_iter().reduce(Mistake::and);
            study.warnings = warnings.map(|warnings| InputError::with(path, text, warnings));
            Ok(study)
        };
        read().map_err(|mistake| InputError::with(path, text, mistake))
    }
}

/// The top-level keys at this size, and at the other if the study has two.
fn sections<'a>(
    root: &Entry<'a>,
    size: Size,
) -> Result<(Section<'a>, Option<Section<'a>>), Mistake> {
    if !root.is_map() {
        let cause = "a study is a map of keys, such as `parameters`, `mesh` and `schemes`";
        return Err(Mistake::new(cause).help("`natconv new NAME` writes one to start from"));
    }
    let quick = root.section()?;
    let Some(mut full) = quick.optional("full", Entry::section)? else { return Ok((quick, None)) };
    let kept: Vec<_> =
        quick.entries.iter().filter(|entry| full.get(entry.name).is_none()).cloned().collect();
    full.entries.extend(kept);
    Ok(if size == Size::Full { (full, Some(quick)) } else { (quick, Some(full)) })
}

/// The study at one size, and its warnings.
fn expand(
    file: &Section,
    path: &Path,
    size: Size,
    files: &MeshFiles,
) -> Result<(Study, Vec<Mistake>), Mistake> {
    let equations = problem::read_equations(file);
    let names = Names::read(file).map_err(|mistake| {
        let missing = ["mesh", "schemes"].into_iter().filter_map(|key| file.require(key).err());
        missing.fold(mistake, Mistake::and)
    });
    let (names, equations) = (names, equations).together()?;
    let mut series = Vec::new();
    for point in 0..names.point_count() {
        series.extend(plan::series_at(file, &names, point, equations, files)?);
    }
    let mut seen = HashSet::new();
    if let Some(twin) = series.iter().find(|series| !seen.insert(series.columns())) {
        return Err(file
            .require("schemes")?
            .key_mistake(format!("{} is listed twice", twin.label())));
    }
    pictures::choose_pictures(&mut series);

    let finest = series
        .iter()
        .flat_map(|series| &series.runs)
        .map(|run| run.task.h())
        .fold(f64::INFINITY, f64::min);
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let stated = STATEMENT_KEYS.iter().filter_map(|key| file.get(key));
    let study = Study {
        path: path.into(),
        size,
        title: file.optional("title", Entry::text)?.map_or(name.clone(), String::from),
        name,
        description: file.optional("description", Entry::text)?.map(String::from),
        statement: stated.map(|entry| (entry.name.into(), entry.node.to_string())).collect(),
        swept: names.swept().map(String::from).collect(),
        marks: file
            .optional("marks", |entry| extras::read_marks(entry, &names.scope(0, None)?, finest))?
            .unwrap_or_default(),
        published: match files.store {
            Store::Folder(folder) => file
                .optional("published", |entry| published::read_published(entry, folder, &series))?,
            Store::Bundle(_) => None,
        },
        text: file.whole.source.into(),
        mesh_files: files.paths(),
        series,
        warnings: None,
    };
    let warnings = names.unused().chain(problem::idle_keys(file, equations));
    let warnings = warnings.chain(published::unmeasured_quantities(&study, file)).collect();
    Ok((study, warnings))
}
