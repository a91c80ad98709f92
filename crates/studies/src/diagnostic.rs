//! Diagnostics, which say what is wrong with a file and where.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Reading a list stops after this many.
pub(crate) const MOST_DIAGNOSTICS: usize = 100;

/// One thing that is wrong.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The key, such as `schemes[0].penalty`; empty if it concerns the whole file.
    pub key: String,
    /// What is wrong.
    pub cause: String,
    /// What to write instead.
    pub help: Option<String>,
    /// The bytes of [`InputError::text`] that are wrong.
    pub span: Option<Range<usize>>,
    /// Further errors that were found beside it, which an [`InputError`] then lists.
    pub(crate) others: Vec<Diagnostic>,
}

impl Diagnostic {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), ..Self::default() }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn and(mut self, mut other: Self) -> Self {
        let beside_other = std::mem::take(&mut other.others);
        self.others.extend([other].into_iter().chain(beside_other));
        self
    }

    /// Offers the nearest of the valid spellings, or else all of them.
    pub(crate) fn suggest(self, word: &str, valid: &[&str]) -> Self {
        match crate::text::nearest(word, valid.iter().copied()) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None if valid.len() > 24 || valid.is_empty() => self,
            None => self.help(format!("expected one of: {}", valid.join(", "))),
        }
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.key.is_empty() {
            write!(f, "{}", self.cause)
        } else {
            write!(f, "{}: {}", self.key, self.cause)
        }
    }
}

/// The errors in one file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", path.display(), diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("; "))]
#[non_exhaustive]
pub struct InputError {
    /// The file.
    pub path: PathBuf,
    /// Its decoded text.
    pub text: String,
    /// The errors, of which there is at least one.
    pub diagnostics: Vec<Diagnostic>,
}

impl InputError {
    /// An error in a file or folder as a whole.
    pub fn new(path: &Path, cause: impl Into<String>) -> Self {
        Self::with(path, "", Diagnostic::new(cause))
    }

    /// Collects an error and those beside it, in the order of the file and each once.
    pub(crate) fn with(path: &Path, text: &str, mut first: Diagnostic) -> Self {
        let others = std::mem::take(&mut first.others);
        let (mut diagnostics, mut seen) = ([vec![first], others].concat(), HashSet::new());
        diagnostics
            .retain(|diagnostic| seen.insert((diagnostic.span.clone(), diagnostic.cause.clone())));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.as_ref().map(|span| span.start));
        Self { path: path.into(), text: text.into(), diagnostics }
    }
}

/// The values of all results, or else all their errors.
pub(crate) fn every<T>(
    results: impl IntoIterator<Item = Result<T, Diagnostic>>,
) -> Result<Vec<T>, Diagnostic> {
    let (mut values, mut found) = (Vec::new(), None);
    for result in results {
        values.extend(keep(result, &mut found));
        if found.as_ref().is_some_and(|found| found.others.len() >= MOST_DIAGNOSTICS) {
            break;
        }
    }
    found.map_or(Ok(values), Err)
}

fn keep<T>(result: Result<T, Diagnostic>, found: &mut Option<Diagnostic>) -> Option<T> {
    result
        .map_err(|diagnostic| {
            *found = found.take().into_iter().chain([diagnostic]).reduce(Diagnostic::and)
        })
        .ok()
}

/// [`every`] for a tuple of results.
pub(crate) trait Together {
    type Values;
    fn together(self) -> Result<Self::Values, Diagnostic>;
}

macro_rules! together {
    ($($type:ident $index:tt),+) => {
        impl<$($type),+> Together for ($(Result<$type, Diagnostic>),+) {
            type Values = ($($type),+);
            fn together(self) -> Result<Self::Values, Diagnostic> {
                let mut found = None;
                let kept = ($(keep(self.$index, &mut found)),+);
                let values = || Some(($(kept.$index?),+));
                values().ok_or_else(|| found.unwrap_or_default())
            }
        }
    };
}
together!(A 0, B 1);
together!(A 0, B 1, C 2);
together!(A 0, B 1, C 2, D 3);
together!(A 0, B 1, C 2, D 3, E 4);
together!(A 0, B 1, C 2, D 3, E 4, F 5);
