//! The distinct runs of some studies.

use std::collections::HashMap;

use bytesize::ByteSize;
use natconv_flow::Estimate;

use super::Finished;
use crate::{Export, Line, Run, Study, Task};

/// A task, with all that any study wants of it.
pub(super) struct Job<'a> {
    pub task: &'a Task,
    pub label: String,
    pub lines: Vec<&'a Line>,
    pub is_pictured: bool,
    pub exports: Vec<&'a Export>,
    /// The job that it is measured against.
    pub reference: Option<usize>,
    pub is_reference: bool,
    pub estimate: Estimate,
}

impl<'a> Job<'a> {
    /// With nothing asked of it but its values.
    pub fn new(task: &'a Task, label: String) -> Self {
        Self {
            task,
            label,
            lines: vec![],
            is_pictured: false,
            exports: vec![],
            reference: None,
            is_reference: false,
            estimate: task.estimate(),
        }
    }

    /// The status of a job that cannot run within a budget of bytes.
    pub fn over_budget(&self, budget: f64) -> Option<String> {
        let [needed, budget] = [self.task.memory(), budget].map(|bytes| ByteSize(bytes as u64));
        (needed > budget).then(|| {
            format!(
                "needs an estimated {} of memory, over the budget of {}",
                needed.display().si(),
                budget.display().si()
            )
        })
    }

    pub fn is_served_by(&self, finished: &Finished) -> bool {
        self.exports.is_empty()
            && self.lines.iter().all(|line| finished.profile(line).is_some())
            && (!self.is_pictured || finished.snapshot.is_some())
    }
}

/// Each reference comes before the jobs that need it.
pub(super) fn distinct_jobs(studies: &[Study]) -> Vec<Job<'_>> {
    let mut jobs = Jobs::default();
    for study in studies {
        for (series, run) in study.runs() {
            let reference = run.task.reference().map(|reference| {
                jobs.add(reference, study, format!("reference {}", reference.task.elements()))
            });
            let index = jobs.add(run, study, series.label());
            jobs.list[index].reference = reference;
            reference.into_iter().for_each(|reference| jobs.list[reference].is_reference = true);
        }
    }
    jobs.list
}

#[derive(Default)]
struct Jobs<'a> {
    list: Vec<Job<'a>>,
    by_key: HashMap<u128, usize>,
}

impl<'a> Jobs<'a> {
    fn add(&mut self, run: &'a Run, study: &Study, scheme: String) -> usize {
        let index = *self.by_key.entry(run.task.key).or_insert(self.list.len());
        if index == self.list.len() {
            self.list
                .push(Job::new(&run.task, format!("{}: {scheme}, n = {}", study.name, run.level)));
        }
        let job = &mut self.list[index];
        job.exports.extend(&run.export);
        job.is_pictured |= run.is_pictured;
        for line in run.lines.iter() {
            if job.lines.iter().all(|known| known.key() != line.key()) {
                job.lines.push(line);
            }
        }
        index
    }
}
