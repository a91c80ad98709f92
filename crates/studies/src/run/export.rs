//! Writing a run's fields for ParaView.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use natconv_flow::Solution;

use crate::{OutputError, write_whole};

/// Where a run's fields go.
#[derive(Clone, Debug)]
pub struct Export {
    /// The files' path without an ending. Its last part must need no escaping in XML.
    pub stem: PathBuf,
    /// In time, every how many steps to write. The first and the last state are always written.
    pub every: usize,
}

/// The files of one run, as it goes.
pub(super) struct Exporter<'a> {
    exports: &'a [&'a Export],
    steps: Option<usize>,
    /// Each step that was written and its time, or the first error.
    written: Mutex<Result<Vec<(usize, f64)>, OutputError>>,
}

fn with_ending(stem: &Path, ending: &str) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn step_ending(step: usize) -> String {
    format!("-{step:05}.vtu")
}

impl<'a> Exporter<'a> {
    pub fn new(exports: &'a [&'a Export], steps: Option<usize>) -> Self {
        Self { exports, steps, written: Mutex::new(Ok(vec![])) }
    }

    /// Writes a time step's state if it is due.
    pub fn step(&self, step: usize, time: f64, solution: &dyn Fn() -> Solution) {
        if self
            .exports
            .iter()
            .any(|export| step.is_multiple_of(export.every) || Some(step) == self.steps)
        {
            let result = self.write(&step_ending(step), &solution().vtu());
            let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
            match (&mut *written, result) {
                (Ok(steps), Ok(())) => steps.push((step, time)),
                (Ok(_), Err(error)) => *written = Err(error),
                (Err(_), _) => {}
            }
        }
    }

    fn write(&self, ending: &str, text: &str) -> Result<(), OutputError> {
        self.exports
            .iter()
            .try_for_each(|export| write_whole(&with_ending(&export.stem, ending), text.as_bytes()))
    }

    /// Writes a steady solution, or the index of the time steps, even of a run that then failed.
    pub fn finish(self, solution: Option<&Solution>) -> Result<(), OutputError> {
        if self.steps.is_none() {
            return solution
                .filter(|_| !self.exports.is_empty())
                .map_or(Ok(()), |solution| self.write(".vtu", &solution.vtu()));
        }
        let steps = self.written.into_inner().unwrap_or_else(PoisonError::into_inner)?;
        self.exports.iter().try_for_each(|Export { stem, .. }| {
            let name = stem.file_name().unwrap_or_default().to_string_lossy();
            let entry = |&(step, time): &(usize, f64)| format!("<DataSet timestep=\"{time:?}\" file=\"{name}{}\"/>\n", step_ending(step));
            let entries: String = steps.iter().map(entry).collect();
            let index = format!("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n{entries}</Collection>\n</VTKFile>\n");
            write_whole(&with_ending(stem, ".pvd"), index.as_bytes())
        })
    }
}
