//! What is wrong with a file, and where.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// One thing that is wrong.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mistake {
    /// The key, such as `schemes[0].penalty`; empty if it concerns the whole file.
    pub key: String,
    /// What is wrong.
    pub cause: String,
    /// What to write instead.
    pub help: Option<String>,
    /// The bytes at fault in [`InputError::text`].
    pub span: Option<Range<usize>>,
}

impl Mistake {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), ..Self::default() }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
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

impl std::fmt::Display for Mistake {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.key.is_empty() {
            write!(f, "{}", self.cause)
        } else {
            write!(f, "{}: {}", self.key, self.cause)
        }
    }
}

/// The mistakes in one file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", path.display(), mistakes.iter().map(Mistake::to_string).collect::<Vec<_>>().join("; "))]
#[non_exhaustive]
pub struct InputError {
    /// The file.
    pub path: PathBuf,
    /// Its decoded text.
    pub text: String,
    /// One or more.
    pub mistakes: Vec<Mistake>,
}

impl InputError {
    /// A mistake in a file or folder as a whole.
    pub fn new(path: &Path, cause: impl Into<String>) -> Self {
        Self::with(path, "", vec![Mistake::new(cause)])
    }

    pub(crate) fn with(path: &Path, text: &str, mistakes: Vec<Mistake>) -> Self {
        Self { path: path.into(), text: text.into(), mistakes }
    }
}

/// Mistakes that are collected so as to be reported together.
#[derive(Default)]
pub(crate) struct Mistakes(pub Vec<Mistake>);

impl Mistakes {
    pub fn keep<T>(&mut self, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.0.push(mistake)).ok()
    }
}

impl From<Mistake> for Mistakes {
    fn from(mistake: Mistake) -> Self {
        Self(vec![mistake])
    }
}
