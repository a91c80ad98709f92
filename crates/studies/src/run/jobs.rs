//! The distinct runs of some studies.

use std::collections::HashMap;

use natconv_flow::Estimate;

use super::Finished;
use crate::{Line, Run, Study, Task};

/// A task, with all that any study wants of it.
pub(super) struct Job<'a> {
    pub task: &'a Task,
    pub label: String,
    pub lines: Vec<&'a Line>,
    pub is_pictured: bool,
    /// The job that it is measured against.
    pub reference: Option<usize>,
    pub is_reference: bool,
    pub estimate: Estimate,
}

impl Job<'_> {
    pub fn is_served_by(&self, finished: &Finished) -> bool {
        self.lines.iter().all(|line| finished.profile(line).is_some())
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
            let (task, label) = (&run.task, format!("{}: {scheme}, n = {}", study.name, run.level));
            self.list.push(Job {
                task,
                label,
                lines: vec![],
                is_pictured: false,
                reference: None,
                is_reference: false,
                estimate: task.estimate(),
            });
        }
        let job = &mut self.list[index];
        job.is_pictured |= run.is_pictured;
        for line in run.lines.iter() {
            if job.lines.iter().all(|known| known.key() != line.key()) {
                job.lines.push(line);
            }
        }
        index
    }
}
