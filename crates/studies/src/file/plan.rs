//! Expanding a study at one point of its sweep into series of runs.

use std::sync::Arc;

use natconv_flow::{Accuracy, Equations, Problem};

use super::domain::{Meshes, read_levels};
use super::entry::{Entry, Section};
use super::extras::{read_benchmarks, read_lines};
use super::mesh_files::MeshFiles;
use super::mistake::{Mistake, Mistakes};
use super::problem::Data;
use super::schemes::{Choice, read_expectations};
use super::scope::{Names, Scope};
use super::{MOST_RUNS, keys};
use crate::{Line, Run, Series, Task};

/// What the runs at one point of the sweep have in common.
struct Point<'a> {
    study: &'a Section<'a>,
    scope: &'a Scope<'a>,
    meshes: Meshes,
    problem: Arc<Problem>,
    lines: Arc<[Line]>,
    reference: Option<Arc<Run>>,
    /// How many runs each point of the sweep may have.
    allowance: usize,
}

pub(super) fn series_at(
    study: &Section,
    names: &Names,
    index: usize,
    equations: Equations,
    files: &MeshFiles,
) -> Result<Vec<Series>, Mistakes> {
    let scope = &names.scope(index, None)?;
    let meshes = Meshes::read(study, scope, files)?;
    let problem = Data { study, scope, domains: meshes.given() }.problem(equations)?;
    let sampled =
        |key: &str| study.optional(key, |entry| read_lines(entry, scope, meshes.given(), &problem));
    let lines = [sampled("lines")?, sampled("points")?].map(Option::unwrap_or_default).concat();
    let allowance = MOST_RUNS / names.point_count();
    let mut point = Point {
        study,
        scope,
        meshes,
        problem: Arc::new(problem),
        lines: lines.into(),
        reference: None,
        allowance,
    };

    if let Some(entry) = study.get("reference") {
        // The reference is steady, so it takes the data of the final time.
        let end =
            study.optional("time", |time| scope.positive(time.names()?.require("end")?, None))?;
        let problem =
            Data { study, scope: &names.scope(index, end)?, domains: point.meshes.given() }
                .problem(Equations::Boussinesq)?;
        point.reference = Some(Arc::new(point.reference_run(entry, problem)?));
    }
    let (mut mistakes, mut series) = (Mistakes::default(), Vec::new());
    for scheme in study.require("schemes")?.items()? {
        series.extend(mistakes.keep(point.expand(&scheme)).into_iter().flatten());
    }
    if mistakes.0.is_empty() { Ok(series) } else { Err(mistakes) }
}

impl Point<'_> {
    fn reference_run(&self, entry: &Entry, problem: Problem) -> Result<Run, Mistake> {
        let section = entry.section(keys::REFERENCE)?;
        if self.problem.equations == Equations::StokesProjection && self.meshes.given().len() > 1 {
            return Err(entry.key_mistake("a projection needs its reference on the very same domain, which a series of files does not promise").help("use one `file` with levels"));
        }
        let level_entry = section.require("level")?;
        let level = self.scope.count(level_entry)?;
        let domain = self.meshes.at_level(level, level_entry)?;
        let scheme = Choice::read(&section, Equations::Boussinesq)?.scheme(
            self.scope,
            &domain,
            level_entry,
            None,
        )?;
        let task = Task::new(Arc::new(problem), scheme, domain, Accuracy::Errors, None);
        Ok(Run { level, task, lines: self.lines.clone(), is_pictured: false, export: None })
    }

    fn expand(&mut self, entry: &Entry) -> Result<Vec<Series>, Mistake> {
        let Self { study, scope, .. } = *self;
        let scheme = entry.section(keys::SCHEME)?;
        let levels = match scheme.get("levels").or(study.get("levels")) {
            Some(levels) => read_levels(levels, scope)?,
            None => (1..=self.meshes.given().len())
                .zip(std::iter::repeat(study.require("mesh")?.clone()))
                .collect(),
        };
        let choices = Choice::expand(&scheme, self.problem.equations)?;
        let too_many =
            || entry.key_mistake(format!("the study has more runs than the limit of {MOST_RUNS}"));
        self.allowance =
            self.allowance.checked_sub(choices.len() * levels.len()).ok_or_else(too_many)?;

        let has_target = self.problem.exact.is_some() || self.reference.is_some();
        let accuracy = if has_target { Accuracy::Errors } else { Accuracy::Physical };
        let series = |choice: &Choice| {
            let run = |(level, entry): &(usize, Entry)| {
                let domain = self.meshes.at_level(*level, entry)?;
                let scheme = choice.scheme(scope, &domain, entry, study.get("time"))?;
                let task = Task::new(
                    self.problem.clone(),
                    scheme,
                    domain,
                    accuracy,
                    self.reference.clone(),
                );
                Ok(Run {
                    level: *level,
                    task,
                    lines: self.lines.clone(),
                    is_pictured: false,
                    export: None,
                })
            };
            let mut series =
                choice.series(scope, levels.iter().map(run).collect::<Result<_, Mistake>>()?);
            series.expectations = scheme
                .optional("expect", |entry| read_expectations(entry, scope, &series.runs))?
                .unwrap_or_default();
            series.benchmarks = study
                .optional("benchmarks", |entry| read_benchmarks(entry, scope, &series.runs[0]))?
                .unwrap_or_default();
            Ok(series)
        };
        choices.iter().map(series).collect()
    }
}
